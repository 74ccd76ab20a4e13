/* The readers behind warp_file.h. */
#pragma once

#include "channels/files/warp_file.h"

struct pfm_reading {
    const struct mat3 *rig_from_file; /* for screen points; NULL for 2D data */
    bool smooth;                      /* a coarse grid is interpolated by splines, not by straight lines */
};

bool pfm_parse_warp(const char *name, struct bytes file, const struct warp_options *options,
                    struct pfm_reading reading, struct imported_warp *out, struct error *err);
bool bourke_parse(const char *name, struct bytes file, struct warp *out, struct error *err);
bool domeprojection_parse_warp(const char *name, struct bytes file, struct warp *out, struct error *err);
bool mpcdi_parse_warp(const char *name, struct bytes file, const struct warp_options *options,
                      struct imported_warp *out, struct error *err);

struct domeprojection_view {
    struct vec3 eye_m;
    struct angles angles;
    struct frustum frustum;
};

bool domeprojection_parse_frustum(const char *name, struct bytes file, struct domeprojection_view *out,
                                  struct error *err);

/* Finishes a grid of nodes from a file: thins one that is needlessly fine, fills in one so coarse that
 * straight lines would bend in its cells, and joins the triangles. The file's nodes keep their places. */
void warp_finish_file_grid(struct warp *warp, int columns, int rows, bool smooth);
