/* Joins a source's tiles on the grid of the finest, and builds the terrain. */
#include "terrain/files/source.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "terrain/files/dataset.h"
#include "terrain/files/tile.h"
#include "terrain/surface/builtin_range.h"
#include "vissys/base/gdal.h"

static const double SNAP = 1e-3; /* of a post: tiles that are this near to lining up do */

struct loader {
    const struct source *source;
    struct error *err;
    char **files;
    int count;
    struct crs_grid *tiles, whole;
    struct elevation elevation;
};

static int by_name(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static bool list_files(struct loader *loader)
{
    for (int i = 0; i < loader->source->path_count; i++) {
        const char *path = loader->source->paths[i];
        struct stat status;
        if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode)) {
            loader->files = CSLAddString(loader->files, path);
            continue;
        }
        char **names = VSIReadDirRecursive(path);
        int before = CSLCount(loader->files), found = before;
        if (names) /* where tiles overlap, every machine must lay them in the same order */
            qsort(names, (size_t)CSLCount(names), sizeof *names, by_name);
        for (char **name = names; name && *name && found <= SOURCE_MAX_FILES; name++)
            if (path_names_a_raster(*name) && basename(*name)[0] != '.' && ++found)
                loader->files = CSLAddString(loader->files, CPLFormFilename(path, *name, NULL));
        CSLDestroy(names);
        if (found == before)
            return fail(loader->err, ERR_FILE, "%s: the folder holds no elevation files", path);
    }
    loader->count = CSLCount(loader->files);
    loader->tiles = allocate((size_t)loader->count, sizeof *loader->tiles);
    if (loader->count > 1 && !(isnan(loader->source->spacing_m) && isnan(loader->source->centre.lat_rad)))
        return fail(
            loader->err, ERR_VALUE,
            "several tiles must say themselves where they lie; \"spacing\" and \"center\" place just one");
    return loader->count <= SOURCE_MAX_FILES ||
           fail(loader->err, ERR_LIMIT, "more files than the limit of %d", SOURCE_MAX_FILES);
}

static struct vec2 post_in(const struct crs_grid *to, const struct crs_grid *from, double column, double row)
{
    struct vec2 post = crs_grid_post(to, crs_grid_point(from, (struct vec2){column, row}));
    return (struct vec2){fabs(post.x - round(post.x)) < SNAP ? round(post.x) : post.x,
                         fabs(post.y - round(post.y)) < SNAP ? round(post.y) : post.y};
}

static void take_in(const struct crs_grid *grid, const struct crs_grid *tile, struct vec3 *low,
                    struct vec3 *high)
{
    for (int corner = 0; corner < 4; corner++) {
        struct vec2 post =
            post_in(grid, tile, (corner & 1) * (tile->columns - 1), (corner >> 1) * (tile->rows - 1));
        *low = vec3_min(*low, vec3(ceil(post.x), ceil(post.y), 0));
        *high = vec3_max(*high, vec3(floor(post.x), floor(post.y), 0));
    }
}

static bool place_tiles(struct loader *loader)
{
    struct crs_grid *tiles = loader->tiles, *whole = &loader->whole;
    for (int i = 0; i < loader->count; i++) {
        if (!tile_place(loader->files[i], loader->source, &tiles[i], &loader->elevation.fingerprint,
                        loader->err))
            return false;
        if (!OSRIsSame(tiles[0].crs, tiles[i].crs))
            return fail(loader->err, ERR_VALUE,
                        "%s and %s differ in their CRS; bring them into one with gdalwarp", loader->files[0],
                        loader->files[i]);
        if (OSRIsGeographic(tiles[i].crs)) /* neighbours across the antimeridian */
            tiles[i].transform[0] -= 360 * round((tiles[i].transform[0] - tiles[0].transform[0]) / 360);
        if (i == 0 || fabs(tiles[i].transform[1] * tiles[i].transform[5]) <
                          0.999 * fabs(whole->transform[1] * whole->transform[5]))
            *whole = tiles[i];
    }
    struct vec3 low = {INFINITY, INFINITY, 0}, high = {-INFINITY, -INFINITY, 0};
    for (int i = 0; i < loader->count; i++)
        take_in(whole, &tiles[i], &low, &high);
    if (!(fmax(high.x - low.x, high.y - low.y) < TERRAIN_MAX_POSTS))
        return fail(loader->err, ERR_LIMIT,
                    "together the tiles span %.0f x %.0f posts, past the limit of %d a side",
                    high.x - low.x + 1, high.y - low.y + 1, TERRAIN_MAX_POSTS);
    struct vec2 corner = crs_grid_point(whole, (struct vec2){low.x - 0.5, low.y - 0.5});
    whole->transform[0] = corner.x;
    whole->transform[3] = corner.y;
    whole->columns = loader->elevation.columns = (int)(high.x - low.x) + 1;
    whole->rows = loader->elevation.rows = (int)(high.y - low.y) + 1;
    return crs_grid_georeference(whole, &loader->elevation.reference, loader->err) ||
           error_prefix(loader->err, "%s", loader->files[0]);
}

static bool paste_tile(struct loader *loader, int index)
{
    const struct crs_grid *tile = &loader->tiles[index], *whole = &loader->whole;
    struct float_map heights = float_map_make(tile->columns, tile->rows, 1);
    struct vec3 low = {INFINITY, INFINITY, 0}, high = {-INFINITY, -INFINITY, 0};
    bool ok = tile_read(loader->files[index], loader->source, heights.values, loader->err);
    take_in(whole, tile, &low, &high);
    for (int row = (int)fmax(low.y, 0); ok && row <= high.y && row < whole->rows; row++)
        for (int column = (int)fmax(low.x, 0); column <= high.x && column < whole->columns; column++) {
            struct vec2 post = post_in(tile, whole, column, row);
            if (post.x < 0 || post.y < 0 || post.x > tile->columns - 1 || post.y > tile->rows - 1)
                continue;
            float height_m = post.x == floor(post.x) && post.y == floor(post.y)
                                 ? *float_map_at(&heights, (int)post.x, (int)post.y)
                                 : (float)float_map_sample(&heights, (post.x + 0.5) / tile->columns,
                                                           (post.y + 0.5) / tile->rows, 0);
            if (!isnan(height_m))
                loader->elevation.heights_m[(size_t)row * (size_t)whole->columns + (size_t)column] = height_m;
        }
    float_map_finish(&heights);
    return ok;
}

static bool read_tiles(struct loader *loader)
{
    struct elevation *elevation = &loader->elevation;
    struct progress progress = {.path = "the tiles"};
    size_t count = (size_t)elevation->columns * (size_t)elevation->rows;
    elevation->heights_m = allocate(count, sizeof(float));
    bool ok =
        loader->count > 1 || tile_read(loader->files[0], loader->source, elevation->heights_m, loader->err);
    for (size_t i = 0; loader->count > 1 && i < count; i++)
        elevation->heights_m[i] = NAN;
    for (int i = 0; ok && loader->count > 1 && i < loader->count; i++) {
        ok = paste_tile(loader, i);
        dataset_show_progress((i + 1.0) / loader->count, NULL, &progress);
    }
    elevation->water_m = ok && elevation_fill_voids(elevation) ? 0 : -INFINITY;
    return ok && (!isnan(elevation->heights_m[0]) ||
                  fail(loader->err, ERR_VALUE, "%s: every post is a void", loader->files[0]));
}

static bool load_files(void *context)
{
    struct loader *loader = context;
    struct elevation *elevation = &loader->elevation;
    OGRSpatialReferenceH level = NULL;
    bool ok =
        loader->source->path_count == 0 || (list_files(loader) && place_tiles(loader) && read_tiles(loader));
    if (loader->source->path_count == 0) {
        double spacing_m =
                   grid_axes_spacing_m(georeference_axes(&elevation->reference, elevation->reference.centre))
                       .x,
               half_m = spacing_m * elevation->columns / 2;
        loader->whole = (struct crs_grid){elevation->columns,
                                          elevation->rows,
                                          {-half_m, spacing_m, 0, half_m, 0, -spacing_m},
                                          level = crs_level_at(elevation->reference.centre)};
    }
    ok = ok && (!loader->source->imagery ||
                imagery_load(loader->source->imagery, &loader->whole, elevation, loader->err));
    for (int i = 0; i < loader->count; i++)
        if (loader->tiles[i].crs)
            OSRRelease(loader->tiles[i].crs);
    if (level)
        OSRRelease(level);
    CSLDestroy(loader->files);
    free(loader->tiles);
    return ok;
}

struct terrain *source_load(const struct source *source, struct error *err)
{
    struct loader loader = {.source = source, .err = err};
    struct elevation *elevation = &loader.elevation;
    if (source->path_count == 0) {
        *elevation = builtin_range(source->seed);
        elevation->fingerprint = source->seed;
    }
    if ((source->path_count > 0 || source->imagery) && !dataset_work_offline(load_files, &loader, err)) {
        free(elevation->heights_m);
        picture_finish(&elevation->imagery);
        return NULL;
    }
    for (size_t i = 0;
         source->height_offset_m != 0 && i < (size_t)elevation->columns * (size_t)elevation->rows; i++)
        elevation->heights_m[i] += (float)source->height_offset_m;
    elevation->water_m =
        isnan(source->water_m) ? elevation->water_m + (float)source->height_offset_m : source->water_m;
    return terrain_build(elevation, err);
}
