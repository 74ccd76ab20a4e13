/* Voids that open onto the sea become sea. The rest are filled from ever coarser means of what is known (the
 * pull-push of Gortler et al. 1996), which takes no longer for a missing tile than for a missing post. */
#include <stdlib.h>
#include <sys/param.h>

#include "terrain/files/tile.h"

static const float SHORE_M = 8, DEEPEST_SHORE_M = -100;

struct flood {
    struct elevation *elevation;
    uint8_t *seen;
    int32_t *posts; /* of one void */
    int count, rim, shore, sea;
    bool at_border;
};

static void reach(struct flood *flood, int column, int row)
{
    const struct elevation *elevation = flood->elevation;
    if (column < 0 || row < 0 || column >= elevation->columns || row >= elevation->rows) {
        flood->at_border = true;
        return;
    }
    int post = row * elevation->columns + column;
    float height_m = elevation->heights_m[post];
    flood->rim += !isnan(height_m);
    flood->shore += height_m <= SHORE_M && height_m > DEEPEST_SHORE_M;
    flood->sea += height_m == 0;
    if (isnan(height_m) && !flood->seen[post]) {
        flood->seen[post] = true;
        flood->posts[flood->count++] = post;
    }
}

static void flood_from(struct flood *flood, int post)
{
    struct elevation *elevation = flood->elevation;
    *flood = (struct flood){elevation, flood->seen, flood->posts, .count = 0};
    reach(flood, post % elevation->columns, post / elevation->columns);
    for (int i = 0; i < flood->count; i++)
        for (int side = 0; side < 4; side++)
            reach(flood, flood->posts[i] % elevation->columns + (side == 0) - (side == 1),
                  flood->posts[i] / elevation->columns + (side == 2) - (side == 3));
    bool is_sea = 2 * flood->sea > flood->rim || (flood->at_border && 3 * flood->shore > flood->rim);
    elevation->voids_filled += flood->count;
    elevation->voids_flooded += is_sea ? flood->count : 0;
    for (int i = 0; is_sea && i < flood->count; i++)
        elevation->heights_m[flood->posts[i]] = 0;
}

static struct float_map halve(const struct float_map *fine)
{
    struct float_map coarse = float_map_make((fine->width + 1) / 2, (fine->height + 1) / 2, 1);
    for (int y = 0; y < coarse.height; y++)
        for (int x = 0; x < coarse.width; x++) {
            float sum = 0, known = 0;
            for (int corner = 0; corner < 4; corner++) {
                float height_m = *float_map_at(fine, MIN(2 * x + (corner & 1), fine->width - 1),
                                               MIN(2 * y + (corner >> 1), fine->height - 1));
                sum += isnan(height_m) ? 0 : height_m;
                known += (float)!isnan(height_m);
            }
            *float_map_at(&coarse, x, y) = known > 0 ? sum / known : NAN;
        }
    return coarse;
}

/* Each level starts from the coarser one, and then relaxes towards a membrane stretched over the void. */
static void fill(struct float_map *map, int32_t *voids)
{
    int count = 0, width = map->width, height = map->height;
    for (int i = 0; i < width * height; i++)
        count += isnan(map->values[i]) != 0;
    if (count == 0 || width * height == 1)
        return;
    struct float_map coarse = halve(map);
    fill(&coarse, voids);
    count = 0;
    for (int i = 0; i < width * height; i++)
        if (isnan(map->values[i])) {
            int row = i / width;
            map->values[voids[count++] = i] = (float)float_map_sample(
                &coarse, (i % width + 0.5) / (2 * coarse.width), (row + 0.5) / (2 * coarse.height), 0);
        }
    for (int round = 0; round < clamp_int(20000000 / (count + 1), 2, 30); round++)
        for (int i = 0; i < count; i++) {
            int x = voids[i] % width, y = voids[i] / width;
            float *at = map->values + voids[i];
            *at = (at[x > 0 ? -1 : 0] + at[x < width - 1] + at[y > 0 ? -width : 0] +
                   at[y < height - 1 ? width : 0]) /
                  4;
        }
    float_map_finish(&coarse);
}

/* Elevation files mark the sea by exact zeros. Deep ground beside them is a basin or a sea bed, and stays
 * dry. */
static bool shows_sea(const struct elevation *elevation)
{
    size_t count = (size_t)elevation->columns * (size_t)elevation->rows, zeros = 0, deep = 0;
    for (size_t i = 0; i < count; i++) {
        zeros += elevation->heights_m[i] == 0;
        deep += elevation->heights_m[i] < -5;
    }
    return zeros > count / 200 && deep <= count / 500;
}

bool elevation_fill_voids(struct elevation *elevation)
{
    int count = elevation->columns * elevation->rows;
    struct flood flood = {elevation, allocate((size_t)count, 1), allocate((size_t)count, sizeof *flood.posts),
                          .count = 0};
    for (int post = 0; post < count; post++)
        if (isnan(elevation->heights_m[post]) && !flood.seen[post])
            flood_from(&flood, post);
    fill(&(struct float_map){elevation->columns, elevation->rows, 1, elevation->heights_m}, flood.posts);
    free(flood.seen);
    free(flood.posts);
    return shows_sea(elevation);
}
