/* 3D grids of density: made up, or read from a file, and prepared for the ray march. */
#pragma once

#include "vissys/base/file.h"

enum { DENSITY_MAX_SIDE = 512, DENSITY_MAX_VOXELS = 1 << 26 };

/* x runs fastest, then y, then z. */
struct density {
    int size[3];
    uint8_t *values; /* 255 is a density of 1; release with free() */
};

static inline size_t voxel_count(const int size[3])
{
    return (size_t)size[0] * (size_t)size[1] * (size_t)size[2];
}

#define DENSITY_KINDS "cloud smoke dust uniform"
enum density_kind { DENSITY_CLOUD, DENSITY_SMOKE, DENSITY_DUST, DENSITY_UNIFORM };

struct density density_make(enum density_kind kind, int seed);

/* The heights of a field of clouds, as a square that tiles. */
enum { CLOUD_FIELD_SIDE = 512 };
struct density density_make_cloud_field(void);

struct voxel {
    uint8_t density;
    uint8_t clearance; /* voxels to the nearest that is not empty, counted along the axes */
};

/* A density with all its mip levels, finest first. */
struct density_grid {
    int size[3];
    int first_voxel;
};

int density_level_count(const int size[3]);
void density_level_size(const int size[3], int level, int out_size[3]);
size_t density_pyramid_size(const int size[3]);
void density_build_pyramid(const struct density *density, struct voxel *out_voxels);
