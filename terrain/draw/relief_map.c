#include "terrain/draw/relief_map.h"

#include <stdlib.h>
#include <sys/param.h>

enum { MAX_SIDE = 4200 };
static const float NEAR_M = 100, FAR_M = 450, DEEPEST_M = 24;

void relief_map_init(struct relief_map *map, const struct terrain *terrain)
{
    const struct surface *surface = terrain->surface;
    int stride = (MAX(surface->columns, surface->rows) + MAX_SIDE - 1) / MAX_SIDE;
    *map = (struct relief_map){.terrain = terrain,
                               .stride = stride,
                               .light = {NAN, NAN, NAN},
                               .columns = (surface->columns - 1) / stride + 1,
                               .rows = (surface->rows - 1) / stride + 1};
    map->texture = gl_texture_create_mipmapped(GL_RGBA8, map->columns, map->rows, GL_MIRRORED_REPEAT);
}

void relief_map_finish(struct relief_map *map)
{
    glDeleteTextures(1, &map->texture);
}

static uint8_t code_of(float share)
{
    return (uint8_t)(MIN(MAX(share, 0.0f), 1.0f) * 255 + 0.5f);
}

/* The rise from a post to those at a distance on its four sides, as slopes. */
struct cross {
    const float *before, *after;
    int reach;
    float per_x_m, per_y_m;
};

static struct cross cross_at(const struct terrain *terrain, int row, float distance_m, int least)
{
    const struct surface *surface = terrain->surface;
    int across = (int)clamp(distance_m / surface->spacing_m.x + 0.5, least, 500),
        down = (int)clamp(distance_m / surface->spacing_m.y + 0.5, least, 500);
    return (struct cross){
        terrain_row(terrain, MAX(row - down, 0)), terrain_row(terrain, MIN(row + down, surface->rows - 1)),
        across, (float)(0.5 / (across * surface->spacing_m.x)), (float)(0.5 / (down * surface->spacing_m.y))};
}

static float prominence(const struct cross *cross, const float *row, int column, int last)
{
    float twice_m = 2 * row[column];
    return (twice_m - row[MAX(column - cross->reach, 0)] - row[MIN(column + cross->reach, last)]) *
               cross->per_x_m +
           (twice_m - cross->before[column] - cross->after[column]) * cross->per_y_m;
}

static void describe_row(const struct relief_map *map, int map_row, uint8_t (*out)[4])
{
    const struct surface *surface = map->terrain->surface;
    int row = map_row * map->stride, last = surface->columns - 1;
    const float *heights_m = terrain_row(map->terrain, row);
    struct cross next = cross_at(map->terrain, row, 0, map->stride),
                 near = cross_at(map->terrain, row, NEAR_M, 1), far = cross_at(map->terrain, row, FAR_M, 2);
    for (int column = 0; column <= last; column += map->stride, out++) {
        float x = (heights_m[MAX(column - next.reach, 0)] - heights_m[MIN(column + next.reach, last)]) *
                  next.per_x_m;
        float y = (next.before[column] - next.after[column]) * next.per_y_m,
              scale = 127 / sqrtf(1 + x * x + y * y);
        float depth_m = (float)surface->water_m - heights_m[column];
        (*out)[0] = (uint8_t)(128.5f + x * scale);
        (*out)[1] = (uint8_t)(128.5f + y * scale);
        (*out)[3] = code_of(depth_m >= 0 ? (depth_m > 0 ? 0.5f - 0.5f * depth_m / DEEPEST_M : 0.0f)
                                         : 0.5f + 0.45f * (prominence(&near, heights_m, column, last) +
                                                           prominence(&far, heights_m, column, last)));
    }
}

/* Sweeps away from the light, a line at a time, carrying the height of the shadows' top. */
static void cast_shadows(const struct relief_map *map, uint8_t (*texels)[4])
{
    const struct surface *surface = map->terrain->surface;
    struct grid_axes axes = georeference_axes(&surface->reference, surface->reference.centre);
    struct vec3 light = map->light;
    double x = light.x * axes.per_east_m.x + light.y * axes.per_north_m.x,
           y = light.x * axes.per_east_m.y + light.y * axes.per_north_m.y;
    bool by_rows = fabs(y) >= fabs(x);
    double major = by_rows ? y : x,
           step_m = map->stride / fmax(fabs(major), 1e-9); /* along the light, for each line */
    float drift = (float)((by_rows ? x : y) / fmax(fabs(major), 1e-9)), fall_m = (float)(light.z * step_m);
    float per_blur_m = (float)(1 / (0.25 * map->stride * fmin(surface->spacing_m.x, surface->spacing_m.y)));
    int lines = by_rows ? map->rows : map->columns, length = by_rows ? map->columns : map->rows,
        side = drift < 0 ? -1 : 1;

    float *tops_m = allocate(2 * (size_t)(length + 2), sizeof *tops_m), *old = tops_m + 1,
          *new = old + length + 2;
    for (int i = 0; i < 2 * (length + 2); i++)
        tops_m[i] = (float)surface->lowest_m - 1000;
    for (int count = 0; count < lines; count++) {
        int line = major > 0 ? lines - 1 - count : count;
        for (int i = 0; i < length; i++) {
            int column = by_rows ? i : line, row = by_rows ? line : i;
            float ground_m = MAX(terrain_row(map->terrain, row * map->stride)[column * map->stride],
                                 (float)surface->water_m);
            float shadow_m = old[i] + fabsf(drift) * (old[i + side] - old[i]) - fall_m;
            texels[(size_t)row * (size_t)map->columns + (size_t)column][2] =
                code_of(1 + (ground_m - shadow_m) * per_blur_m);
            new[i] = MAX(ground_m, shadow_m);
        }
        new[-1] = new[0];
        new[length] = new[length - 1];
        float *spent = old;
        old = new;
        new = spent;
    }
    free(tops_m);
}

void relief_map_light(struct relief_map *map, struct vec3 light_ecef)
{
    struct vec3 light =
        vec3_scale(mat3_unapply(map->terrain->surface->reference.ecef_from_enu, light_ecef), 250);
    light = vec3_scale(vec3(round(light.x), round(light.y), round(light.z)), 1.0 / 250);
    if (light.z < -0.1)
        light = vec3(0, 0, 1); /* it lights nothing, so its moves do not matter */
    if (vec3_length(vec3_sub(light, map->light)) == 0)
        return;
    map->light = light;
    uint8_t(*texels)[4] = allocate((size_t)map->columns * (size_t)map->rows, sizeof *texels);
    for (int row = 0; row < map->rows; row++)
        describe_row(map, row, texels + (size_t)row * (size_t)map->columns);
    cast_shadows(map, texels);
    gl_texture_fill_mipmapped(map->texture, map->columns, map->rows, texels);
    free(texels);
}
