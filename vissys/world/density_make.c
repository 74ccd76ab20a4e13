/* Clouds, smoke and dust, heaped up from puffs that bear smaller puffs. */
#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/base/vec.h"
#include "vissys/world/density.h"

/* From 0 to 1: the top bits of a linear congruential generator. */
static double draw(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (double)(*seed >> 40) / (1 << 24);
}

static struct vec3 draw_direction(uint64_t *seed, double lowest_z)
{
    double z = lerp(lowest_z, 1.0, draw(seed)), angle = 2.0 * M_PI * draw(seed), level = sqrt(1.0 - z * z);
    return vec3(level * cos(angle), level * sin(angle), z);
}

/* In voxels. */
struct puff {
    struct vec3 centre;
    double radius, softness, density;
};

static void add_puff(struct density *density, struct puff puff)
{
    const int *size = density->size;
    struct vec3 c = puff.centre;
    /* It shrinks to fit, for a side of the grid would cut it flat. Only the floor may. */
    double radius = fmin(fmin(puff.radius, size[2] - 1 - c.z),
                         fmin(fmin(c.x, size[0] - 1 - c.x), fmin(c.y, size[1] - 1 - c.y)));
    for (int z = (int)fmax(ceil(c.z - radius), 0); z <= c.z + radius; z++)
        for (int y = (int)ceil(c.y - radius); y <= c.y + radius; y++) {
            double aside = (y - c.y) * (y - c.y) + (z - c.z) * (z - c.z);
            double half = aside < radius * radius ? sqrt(radius * radius - aside) : -1.0;
            uint8_t *row = density->values + (z * size[1] + y) * size[0];
            for (int x = (int)fmax(ceil(c.x - half), 0); x <= c.x + half; x++) {
                double depth = radius - sqrt(aside + (x - c.x) * (x - c.x));
                uint8_t value = (uint8_t)(255.0 * puff.density * smoothstep(0.0, puff.softness, depth));
                row[x] = value > row[x] ? value : row[x];
            }
        }
}

static void add_billow(struct density *density, struct puff puff, int generations, uint64_t *seed)
{
    add_puff(density, puff);
    for (int i = 0; generations > 0 && i < 11; i++) {
        struct puff child = puff;
        child.centre = vec3_along(puff.centre, draw_direction(seed, -0.5), puff.radius * 0.8);
        child.radius *= lerp(0.33, 0.55, draw(seed));
        add_billow(density, child, generations - 1, seed);
    }
}

/* Towers that are highest in the middle, on a level base. */
static void heap_cloud(struct density *density, uint64_t *seed)
{
    double middle = density->size[0] / 2.0;
    for (int i = 0; i < 16; i++) {
        struct vec3 way = draw_direction(seed, 0.0);
        double out = sqrt(draw(seed)), radius = lerp(14.0, 8.0, out);
        struct vec3 centre = vec3(middle + way.x * out * 33.0, middle + way.y * out * 33.0,
                                  6.0 + way.z * way.z * way.z * 34.0);
        add_billow(density, (struct puff){centre, radius, 3.0, 1.0}, 2, seed);
    }
    add_billow(density, (struct puff){{middle, middle, 14.0}, 22.0, 3.0, 1.0}, 3, seed);
    size_t slice = voxel_count(density->size) / (size_t)density->size[2];
    for (size_t z = 0; z < 6; z++)
        for (size_t i = z * slice; i < (z + 1) * slice; i++)
            density->values[i] = (uint8_t)(density->values[i] * smoothstep(0.0, 6.0, (double)z));
}

/* Rises from the middle of the floor, and spreads and thins on its way. */
static void heap_smoke(struct density *density, uint64_t *seed)
{
    struct vec3 foot = vec3(density->size[0] / 2.0, density->size[1] / 2.0, 0.0);
    for (int i = 0; i < 40; i++) {
        double rise = pow(i / 39.0, 1.5), radius = lerp(3.0, 15.0, rise);
        struct vec3 centre = vec3_along(foot, draw_direction(seed, -1.0), radius * 0.5);
        centre.z = rise * (density->size[2] - 20);
        add_billow(density, (struct puff){centre, radius, lerp(2.0, 6.0, rise), lerp(1.0, 0.15, sqrt(rise))},
                   1, seed);
    }
}

/* Lies on the floor, and thins upward and outward. */
static void heap_dust(struct density *density, uint64_t *seed)
{
    double middle = density->size[0] / 2.0;
    for (int i = 0; i < 50; i++) {
        struct vec3 way = vec3_scale(draw_direction(seed, 0.0), sqrt(draw(seed)));
        struct vec3 centre = vec3(middle + way.x * 20.0, middle + way.y * 20.0, way.z * way.z * 18.0);
        add_billow(density, (struct puff){centre, 10.0, 7.0, lerp(1.0, 0.3, vec3_length(way))}, 1, seed);
    }
}

static struct density density_empty(int x, int y, int z)
{
    struct density density = {.size = {x, y, z}};
    density.values = allocate(voxel_count(density.size), 1);
    return density;
}

struct density density_make(enum density_kind kind, int seed)
{
    static const int SIZES[][3] = {[DENSITY_CLOUD] = {96, 96, 64},
                                   [DENSITY_SMOKE] = {56, 56, 112},
                                   [DENSITY_DUST] = {64, 64, 32},
                                   [DENSITY_UNIFORM] = {1, 1, 1}};
    struct density density = density_empty(SIZES[kind][0], SIZES[kind][1], SIZES[kind][2]);
    uint64_t state = (uint64_t)seed * 0x9e3779b97f4a7c15u;
    switch (kind) {
    case DENSITY_CLOUD: heap_cloud(&density, &state); break;
    case DENSITY_SMOKE: heap_smoke(&density, &state); break;
    case DENSITY_DUST: heap_dust(&density, &state); break;
    case DENSITY_UNIFORM: density.values[0] = UINT8_MAX; break;
    }
    return density;
}

/* Adds one size of domes, a dome to each cell of a lattice. Where they overlap the highest counts. */
static void add_domes(float *heights, int cells, double weight, uint64_t *seed)
{
    enum { SIDE = CLOUD_FIELD_SIDE };
    float *domes = allocate((size_t)SIDE * SIDE, sizeof *domes);
    double cell = (double)SIDE / cells;
    for (int i = 0; i < cells * cells; i++) {
        int row = i / cells, column = i % cells;
        double centre_x = SIDE + (column + draw(seed)) * cell, centre_y = SIDE + (row + draw(seed)) * cell;
        double size = lerp(0.5, 1.0, draw(seed)), radius = size * cell;
        for (int y = (int)(centre_y - radius); y <= centre_y + radius; y++)
            for (int x = (int)(centre_x - radius); x <= centre_x + radius; x++) {
                double out =
                    ((x - centre_x) * (x - centre_x) + (y - centre_y) * (y - centre_y)) / (radius * radius);
                float height = (float)(size * (1.0 - out)), *dome = &domes[y % SIDE * SIDE + x % SIDE];
                *dome = height > *dome ? height : *dome;
            }
    }
    for (int i = 0; i < SIDE * SIDE; i++)
        heights[i] += (float)weight * domes[i];
    free(domes);
}

struct density density_make_cloud_field(void)
{
    static const struct {
        int cells;
        double weight;
    } OCTAVES[] = {{4, 0.22}, {11, 0.42}, {27, 0.2}, {61, 0.11}, {131, 0.05}};
    struct density field = density_empty(CLOUD_FIELD_SIDE, CLOUD_FIELD_SIDE, 1);
    float *heights = allocate(voxel_count(field.size), sizeof *heights);
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(OCTAVES); i++)
        add_domes(heights, OCTAVES[i].cells, OCTAVES[i].weight, &seed);
    for (size_t i = 0; i < voxel_count(field.size); i++)
        field.values[i] = (uint8_t)(255.0f * heights[i]);
    free(heights);
    return field;
}
