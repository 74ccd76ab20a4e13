/* Pictures and float maps in memory. Rows run from the bottom up, as in GL. */
#pragma once

#include <stdint.h>

#include "vissys/base/file.h"

enum { IMAGE_MAX_SIDE_PX = 16384 };

struct picture {
    int width_px, height_px;
    uint8_t *rgba;
};

struct float_map {
    int width, height, components; /* 1 or 3 */
    float *values;                 /* NULL while there is no map */
};

/* Both zeroed. */
struct picture picture_make(int width_px, int height_px);
struct float_map float_map_make(int width, int height, int components);
struct float_map float_map_copy(const struct float_map *map);
void picture_finish(struct picture *picture);
void float_map_finish(struct float_map *map);

static inline uint8_t *picture_pixel(const struct picture *picture, int x, int y)
{
    return picture->rgba + ((size_t)y * (size_t)picture->width_px + (size_t)x) * 4;
}

static inline float *float_map_at(const struct float_map *map, int x, int y)
{
    return map->values + ((size_t)y * (size_t)map->width + (size_t)x) * (size_t)map->components;
}

/* Bilinear between cell centres and clamped at the edges, as GL samples; u and v run over 0..1. */
double float_map_sample(const struct float_map *map, double u, double v, int component);

/* 8-bit RGB. */
struct bytes picture_encode_png(const struct picture *picture);
bool picture_save_png(const struct picture *picture, const char *path, struct error *err);

/* Any PNG's stored values as 0..1, with no gamma applied and alpha ignored: 1 component for grey, else 3. */
bool float_map_decode_png(const char *name, const void *data, size_t size, struct float_map *out,
                          struct error *err);
/* 16 bits a value, clamped to 0..1. */
struct bytes float_map_encode_png(const struct float_map *map);

struct bytes float_map_encode_pfm(const struct float_map *map);
bool float_map_save_pfm(const struct float_map *map, const char *path, struct error *err);
