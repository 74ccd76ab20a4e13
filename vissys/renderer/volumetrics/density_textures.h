/* The densities of vissys/world/density.h on the GPU. */
#pragma once

#include "vissys/gl/gl.h"
#include "vissys/world/scenery_tables.h"

/* A volume's grid with all its levels. 0 if it is too large for this GPU. */
GLuint density_grid_upload(const struct scenery *scenery, const struct density_grid *grid, struct error *err);

/* The tiling field of heights from which every cloud layer is cut. */
struct cloud_field {
    GLuint texture;
    float percentiles[101]; /* the height that leaves each percentage of the field above it */
};

void cloud_field_init(struct cloud_field *field);
void cloud_field_finish(struct cloud_field *field);

/* For a coverage of 0..1: the height at which cloud begins, and how much more makes it reach a layer's top.
 */
struct vec2 cloud_field_levels(const struct cloud_field *field, double coverage);
