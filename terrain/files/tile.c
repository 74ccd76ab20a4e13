#include "terrain/files/tile.h"

#include <stdlib.h>
#include <string.h>

#include "terrain/files/dataset.h"
#include "vissys/base/fingerprint.h"
#include "vissys/base/log.h"

static const struct geodetic NOWHERE_IN_PARTICULAR = {M_PI / 4, 0, 0};
static const double WEB_MERCATOR_M = 2 * M_PI * WGS84_RADIUS_M, FOOT_M = 0.3048, HIGHEST_M = 100000;

static bool place_by_spacing(const char *path, const struct source *source, struct crs_grid *out,
                             struct vec2 spacing_m)
{
    memcpy(out->transform,
           (double[]){-spacing_m.x * out->columns / 2, spacing_m.x, 0, -spacing_m.y * out->rows / 2, 0,
                      spacing_m.y},
           sizeof out->transform);
    if (isnan(source->centre.lat_rad))
        log_info("%s has no place on Earth, so it is put at lat 45, lon 0; set \"center\" to move it", path);
    out->crs = crs_level_at(isnan(source->centre.lat_rad) ? NOWHERE_IN_PARTICULAR : source->centre);
    return true;
}

/* Web tiles are placed by their path: ZOOM/X/Y.png. */
static bool place_web_tile(const char *path, struct crs_grid *out, uint64_t *fingerprint)
{
    char *whole = realpath(path, NULL);
    long numbers[3] = {-1, -1, -1};
    for (int i = 2; i >= 0 && whole && strrchr(whole, '/'); i--) {
        char *slash = strrchr(whole, '/'), *end;
        numbers[i] = strtol(slash + 1, &end, 10);
        numbers[i] = end > slash + 1 && strchr(i == 2 ? ".@" : "", *end) ? numbers[i] : -1;
        *slash = '\0';
    }
    free(whole);
    if (numbers[0] < 0 || numbers[0] > 24 || numbers[1] < 0 || numbers[2] < 0 ||
        (numbers[1] | numbers[2]) >> numbers[0])
        return false;
    const int64_t address[] = {numbers[0], numbers[1], numbers[2]};
    *fingerprint = fingerprint_add(*fingerprint, address, sizeof address);
    double side_m = ldexp(WEB_MERCATOR_M, (int)-numbers[0]);
    memcpy(out->transform,
           (double[]){(double)numbers[1] * side_m - WEB_MERCATOR_M / 2, side_m / out->columns, 0,
                      WEB_MERCATOR_M / 2 - (double)numbers[2] * side_m, 0, -side_m / out->rows},
           sizeof out->transform);
    return (out->crs = crs_from_text("EPSG:3857"));
}

/* No grid in metres has cells under a decimetre and lies within 90 m of its origin's latitude. */
static bool is_plainly_degrees(const struct crs_grid *grid)
{
    struct vec2 first = crs_grid_point(grid, (struct vec2){0, 0}),
                last = crs_grid_point(grid, (struct vec2){grid->columns - 1, grid->rows - 1});
    return fabs(grid->transform[1]) < 0.05 && fmax(fabs(first.y), fabs(last.y)) <= 90 &&
           fmax(fabs(first.x), fabs(last.x)) <= 360;
}

static bool place(const char *path, GDALDatasetH dataset, const struct source *source, struct crs_grid *out,
                  uint64_t *fingerprint, struct error *err)
{
    bool has_transform = GDALGetGeoTransform(dataset, out->transform) == CE_None;
    OGRSpatialReferenceH own = GDALGetSpatialRef(dataset);
    if (!isnan(source->spacing_m))
        return place_by_spacing(path, source, out, (struct vec2){source->spacing_m, -source->spacing_m});
    if (!has_transform)
        return (source->encoding != ENCODING_PLAIN && place_web_tile(path, out, fingerprint)) ||
               fail(err, ERR_NO_SPACING,
                    "%s: it does not say how far apart its posts are; set \"spacing\" to that, in metres",
                    path);
    if (!isnormal(out->transform[1] * out->transform[5] - out->transform[2] * out->transform[4]))
        return fail(err, ERR_VALUE, "%s: its pixels have no size; set \"spacing\"", path);
    if (source->crs)
        return (out->crs = crs_from_text(source->crs)) ||
               fail(err, ERR_VALUE, "\"crs\" is \"%s\", expected one such as \"EPSG:32631\"", source->crs);
    if (own && !OSRIsLocal(own)) {
        out->crs = OSRClone(own);
        OSRDemoteTo2D(out->crs, NULL);
        OSRSetAxisMappingStrategy(out->crs, OAMS_TRADITIONAL_GIS_ORDER);
        return true;
    }
    if (!isnan(source->centre.lat_rad))
        return place_by_spacing(path, source, out, (struct vec2){out->transform[1], out->transform[5]});
    if (!is_plainly_degrees(out))
        return fail(err, ERR_VALUE,
                    "%s: it has no CRS, and its cells of %g are not degrees; set \"crs\" (such as "
                    "\"EPSG:32631\"), or \"center\" if they are metres",
                    path, out->transform[1]);
    log_info("%s has no CRS; its coordinates can only be degrees, so WGS 84 is assumed; set \"crs\" if that "
             "is wrong",
             path);
    return (out->crs = crs_from_text("EPSG:4326"));
}

static bool is_image_format(GDALDatasetH dataset)
{
    return strstr("PNG JPEG WEBP BMP PNM GIF", GDALGetDriverShortName(GDALGetDatasetDriver(dataset)));
}

static bool check_heights(const char *path, GDALDatasetH dataset, const struct source *source,
                          struct error *err)
{
    GDALRasterBandH band = GDALGetRasterBand(dataset, 1);
    bool colour = GDALGetRasterCount(dataset) >= 3 && GDALGetRasterDataType(band) == GDT_Byte;
    if (source->encoding != ENCODING_PLAIN)
        return colour ||
               fail(err, ERR_VALUE, "%s: \"encoding\" needs an image with 8-bit red, green and blue", path);
    if (colour && isnan(source->height_scale))
        return fail(err, ERR_VALUE,
                    "%s: it is a colour image; set \"encoding\" to terrarium or terrain-rgb, or "
                    "\"height_scale\" if it is grey",
                    path);
    return !is_image_format(dataset) || !isnan(source->height_scale) || GDALGetRasterScale(band, NULL) != 1 ||
           fail(err, ERR_VALUE,
                "%s: an image does not say what its values mean; set \"height_scale\" to the metres of one "
                "step",
                path);
}

bool tile_place(const char *path, const struct source *source, struct crs_grid *out, uint64_t *fingerprint,
                struct error *err)
{
    GDALDatasetH dataset = dataset_open(path, err);
    if (!dataset)
        return false;
    *out = (struct crs_grid){.columns = GDALGetRasterXSize(dataset), .rows = GDALGetRasterYSize(dataset)};
    bool ok = out->columns <= TERRAIN_MAX_POSTS && out->rows <= TERRAIN_MAX_POSTS && out->columns > 1 &&
              out->rows > 1;
    if (!ok)
        error_set(
            err, ERR_LIMIT,
            "%s: found %d x %d posts, expected from 2 to the limit of %d a side; cut it with gdal_translate",
            path, out->columns, out->rows, TERRAIN_MAX_POSTS);
    ok = ok && place(path, dataset, source, out, fingerprint, err) &&
         check_heights(path, dataset, source, err) && dataset_fingerprint(path, dataset, fingerprint, err);
    GDALClose(dataset);
    return ok;
}

static double unit_m_of(GDALRasterBandH band, const struct source *source)
{
    const char *unit = GDALGetRasterUnitType(band);
    if (!isnan(source->unit_m))
        return source->unit_m;
    if (strcasestr(unit, "ft") || strcasestr(unit, "foot") || strcasestr(unit, "feet"))
        return strcasestr(unit, "us") ? 1200.0 / 3937 : FOOT_M;
    return strcasecmp(unit, "cm") == 0 ? 0.01 : strcasecmp(unit, "mm") == 0 ? 0.001 : 1;
}

static bool read_band(GDALRasterBandH band, GDALDataType type, void *out, const char *path, struct error *err)
{
    int columns = GDALGetRasterBandXSize(band), rows = GDALGetRasterBandYSize(band);
    GDALRasterIOExtraArg extra;
    INIT_RASTERIO_EXTRA_ARG(extra);
    extra.pfnProgress = dataset_show_progress;
    extra.pProgressData = &(struct progress){.path = path};
    CPLErrorReset();
    return (GDALRasterIOEx(band, GF_Read, 0, 0, columns, rows, out, columns, rows, type, 0, 0, &extra) ==
                CE_None &&
            CPLGetLastErrorType() < CE_Failure) ||
           dataset_fail(path, "the file is cut off or corrupt", err);
}

static void scale_heights(GDALRasterBandH band, const struct source *source, float *heights_m, size_t count)
{
    int has_nodata = FALSE;
    float nodata = (float)GDALGetRasterNoDataValue(band, &has_nodata);
    double unit_m = unit_m_of(band, source), offset_m = GDALGetRasterOffset(band, NULL) * unit_m;
    double scale =
        (isnan(source->height_scale) ? GDALGetRasterScale(band, NULL) : source->height_scale) * unit_m;
    for (float *at = heights_m; at < heights_m + count; at++) {
        double height_m = *at * scale + offset_m;
        bool is_void = (has_nodata && *at == nodata) || *at == -32767 || *at == -32768 || *at == -9999 ||
                       !(fabs(height_m) < HIGHEST_M);
        *at = is_void ? NAN : (float)height_m;
    }
}

static bool read_heights(const char *path, GDALDatasetH dataset, const struct source *source,
                         float *heights_m, uint8_t *bytes, struct error *err)
{
    size_t count = (size_t)GDALGetRasterXSize(dataset) * (size_t)GDALGetRasterYSize(dataset);
    GDALRasterBandH first = GDALGetRasterBand(dataset, 1);
    if (!read_band(first, GDT_Float32, heights_m, path, err))
        return false;
    for (int band = 2; band <= 3 && source->encoding != ENCODING_PLAIN; band++) {
        if (!read_band(GDALGetRasterBand(dataset, band), GDT_Byte, bytes, path, err))
            return false;
        for (size_t i = 0; i < count; i++)
            heights_m[i] = heights_m[i] * 256 + (float)bytes[i];
    }
    if (source->encoding == ENCODING_PLAIN)
        scale_heights(first, source, heights_m, count);
    for (size_t i = 0; i < count && source->encoding != ENCODING_PLAIN; i++)
        heights_m[i] = heights_m[i] == 0
                           ? NAN
                           : (float)(source->encoding == ENCODING_TERRARIUM ? heights_m[i] / 256.0 - 32768
                                                                            : heights_m[i] / 10.0 - 10000);

    if (!(GDALGetMaskFlags(first) & GMF_PER_DATASET))
        return true;
    if (!read_band(GDALGetMaskBand(first), GDT_Byte, bytes, path, err))
        return false;
    for (size_t i = 0; i < count; i++)
        heights_m[i] = bytes[i] ? heights_m[i] : NAN;
    return true;
}

bool tile_read(const char *path, const struct source *source, float *out_heights_m, struct error *err)
{
    GDALDatasetH dataset = dataset_open(path, err);
    if (!dataset)
        return false;
    uint8_t *bytes = allocate((size_t)GDALGetRasterXSize(dataset), (size_t)GDALGetRasterYSize(dataset));
    bool ok = read_heights(path, dataset, source, out_heights_m, bytes, err);
    free(bytes);
    GDALClose(dataset);
    return ok;
}
