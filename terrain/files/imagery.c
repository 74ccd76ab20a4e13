/* Imagery is warped into the terrain's CRS, where the way from posts to its pixels is linear. */
#include <stdlib.h>
#include <sys/param.h>

#include "terrain/files/dataset.h"
#include "terrain/files/tile.h"
#include "vissys/base/gdal.h"
#include "vissys/base/log.h"

/* Three 8-bit bands, and alpha if it has that. */
static GDALDatasetH as_colour(GDALDatasetH dataset)
{
    GDALRasterBandH first = GDALGetRasterBand(dataset, 1);
    int bands = GDALGetRasterCount(dataset);
    bool alpha =
        bands > 3 && GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset, 4)) == GCI_AlphaBand;
    char *text = string_format("-of VRT -ot Byte %s %s",
                               GDALGetRasterColorTable(first) ? "-expand rgba"
                               : bands < 3                    ? "-b 1 -b 1 -b 1"
                               : alpha                        ? "-b 1 -b 2 -b 3 -b 4"
                                                              : "-b 1 -b 2 -b 3",
                               GDALGetRasterDataType(first) == GDT_Byte ? "" : "-scale");
    char **words = CSLTokenizeString(text);
    GDALTranslateOptions *options = GDALTranslateOptionsNew(words, NULL);
    GDALDatasetH colour = GDALTranslate("", dataset, options, NULL);
    GDALTranslateOptionsFree(options);
    CSLDestroy(words);
    free(text);
    return colour;
}

static GDALDatasetH warp_into(GDALDatasetH colour, OGRSpatialReferenceH crs)
{
    char *wkt = NULL, **words = CSLTokenizeString("-of VRT -dstalpha -r bilinear -et 0.05 -t_srs");
    OSRExportToWktEx(crs, &wkt, (const char *const[]){"FORMAT=WKT2_2018", NULL});
    words = CSLAddString(words, wkt);
    GDALWarpAppOptions *options = GDALWarpAppOptionsNew(words, NULL);
    GDALDatasetH warped = GDALWarp("", NULL, 1, &colour, options, NULL);
    GDALWarpAppOptionsFree(options);
    CSLDestroy(words);
    CPLFree(wkt);
    return warped;
}

/* Reads the part over the terrain. `corners` are the pixel positions of posts (0, 0), (1, 0) and (0, 1). */
static bool read_window(const char *path, GDALDatasetH dataset, const struct vec2 corners[3],
                        struct elevation *elevation, struct error *err)
{
    struct vec3 origin = {corners[0].x, corners[0].y, 0}, low = {INFINITY, INFINITY, 0},
                high = {-INFINITY, -INFINITY, 0};
    struct vec3 across = vec3_sub(vec3(corners[1].x, corners[1].y, 0), origin),
                down = vec3_sub(vec3(corners[2].x, corners[2].y, 0), origin);
    for (int i = 0; i < 4; i++) {
        struct vec3 corner = vec3_along(vec3_along(origin, across, (i & 1) * (elevation->columns - 1)), down,
                                        (i >> 1) * (elevation->rows - 1));
        low = vec3_min(low, corner);
        high = vec3_max(high, corner);
    }
    int left = (int)clamp(low.x - 1, 0, GDALGetRasterXSize(dataset)),
        width = (int)clamp(high.x + 2, 0, GDALGetRasterXSize(dataset)) - left;
    int top = (int)clamp(low.y - 1, 0, GDALGetRasterYSize(dataset)),
        height = (int)clamp(high.y + 2, 0, GDALGetRasterYSize(dataset)) - top;
    if (width <= 0 || height <= 0)
        return fail(err, ERR_VALUE, "%s: the imagery lies nowhere on the terrain", path);
    if (MAX(width, height) > IMAGERY_MAX_SIDE_PX)
        log_info("%s: its %d x %d pixels over the terrain are reduced to the limit of %d a side", path, width,
                 height, IMAGERY_MAX_SIDE_PX);
    memcpy(elevation->imagery_from_post,
           (double[2][3]){{across.x / width, down.x / width, (origin.x - left) / width},
                          {across.y / height, down.y / height, (origin.y - top) / height}},
           sizeof elevation->imagery_from_post);

    struct picture *picture = &elevation->imagery;
    *picture = picture_make(MIN(width, IMAGERY_MAX_SIDE_PX), MIN(height, IMAGERY_MAX_SIDE_PX));
    size_t size = (size_t)picture->width_px * (size_t)picture->height_px * 4;
    memset(picture->rgba, 255, size);
    GDALRasterIOExtraArg extra = {RASTERIO_EXTRA_ARG_CURRENT_VERSION,
                                  GRIORA_Average,
                                  dataset_show_progress,
                                  &(struct progress){.path = path},
                                  FALSE,
                                  0,
                                  0,
                                  0,
                                  0};
    if (GDALDatasetRasterIOEx(dataset, GF_Read, left, top, width, height, picture->rgba, picture->width_px,
                              picture->height_px, GDT_Byte, MIN(GDALGetRasterCount(dataset), 4), NULL, 4,
                              4 * (GSpacing)picture->width_px, 1, &extra) != CE_None)
        return dataset_fail(path, "the file is cut off or corrupt", err);
    for (size_t i = 0; i < size; i += 4) /* all or nothing, which needs no premultiplying in linear light */
        if (picture->rgba[i + 3] < 128)
            memset(picture->rgba + i, 0, 4);
        else
            picture->rgba[i + 3] = 255;
    return true;
}

bool imagery_load(const char *path, const struct crs_grid *grid, struct elevation *elevation,
                  struct error *err)
{
    GDALDatasetH dataset = dataset_open(path, err);
    if (!dataset)
        return false;
    struct crs_grid own = {0};
    bool placed = GDALGetGeoTransform(dataset, own.transform) == CE_None;
    GDALDatasetH colour = as_colour(dataset), warped = colour && placed && GDALGetSpatialRef(dataset)
                                                           ? warp_into(colour, grid->crs)
                                                           : NULL;
    bool ok = (colour && (warped || !placed || !GDALGetSpatialRef(dataset))) ||
              dataset_fail(path, "cannot be brought into the terrain's CRS", err);
    if (!warped && ok)
        log_info("%s has no %s", path,
                 placed ? "CRS, so the terrain's is assumed"
                        : "place of its own, so it is stretched over the whole terrain");
    if (warped)
        GDALGetGeoTransform(warped, own.transform);
    struct vec2 corners[3];
    for (int i = 0; i < 3; i++) {
        struct vec2 post = {i == 1, i == 2}, pixel = crs_grid_post(&own, crs_grid_point(grid, post));
        double down = (post.y + 0.5) / grid->rows;
        corners[i] =
            placed ? (struct vec2){pixel.x + 0.5, pixel.y + 0.5}
                   : (struct vec2){(post.x + 0.5) / grid->columns * GDALGetRasterXSize(dataset),
                                   (grid->transform[5] > 0 ? 1 - down : down) * GDALGetRasterYSize(dataset)};
    }
    ok = ok && read_window(path, warped ? warped : colour, corners, elevation, err) &&
         dataset_fingerprint(path, dataset, &elevation->fingerprint, err);
    GDALClose(warped);
    GDALClose(colour);
    GDALClose(dataset);
    return ok;
}
