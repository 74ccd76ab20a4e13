/* One file's heights, and where they lie in its CRS. */
#pragma once

#include "terrain/files/source.h"
#include "vissys/base/gdal.h"

/* GDAL's geotransform, which counts from the corner of the first pixel. */
struct crs_grid {
    int columns, rows;
    double transform[6];
    OGRSpatialReferenceH crs; /* x is east, whatever the CRS's own order */
};

/* In the CRS, of a post; and back. */
struct vec2 crs_grid_point(const struct crs_grid *grid, struct vec2 post);
struct vec2 crs_grid_post(const struct crs_grid *grid, struct vec2 point);

/* The CRS of georeference_level(). */
OGRSpatialReferenceH crs_level_at(struct geodetic centre);
/* NULL if the text names none. */
OGRSpatialReferenceH crs_from_text(const char *text);

bool crs_grid_georeference(const struct crs_grid *grid, struct georeference *out, struct error *err);

/* Decodes no heights. Adds the file to the fingerprint. Release the CRS even after a failure. */
bool tile_place(const char *path, const struct source *source, struct crs_grid *out, uint64_t *fingerprint,
                struct error *err);
/* Metres, with NaN for voids, and without the height offset. */
bool tile_read(const char *path, const struct source *source, float *out_heights_m, struct error *err);

/* Fills the voids, and counts them. Returns whether the heights show a sea. */
bool elevation_fill_voids(struct elevation *elevation);

bool imagery_load(const char *path, const struct crs_grid *grid, struct elevation *elevation,
                  struct error *err);
