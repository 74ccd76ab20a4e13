#include <stdlib.h>

#include "terrain/files/tile.h"

/* The ground is drawn from this far outside the map. A series that cannot hold so far tries less. */
static const double MARGINS_M[] = {500e3, 150e3, 20e3};

struct vec2 crs_grid_point(const struct crs_grid *grid, struct vec2 post)
{
    const double *t = grid->transform;
    return (struct vec2){t[0] + t[1] * (post.x + 0.5) + t[2] * (post.y + 0.5),
                         t[3] + t[4] * (post.x + 0.5) + t[5] * (post.y + 0.5)};
}

struct vec2 crs_grid_post(const struct crs_grid *grid, struct vec2 point)
{
    const double *t = grid->transform;
    double x = point.x - t[0], y = point.y - t[3], area = t[1] * t[5] - t[2] * t[4];
    return (struct vec2){(x * t[5] - y * t[2]) / area - 0.5, (y * t[1] - x * t[4]) / area - 0.5};
}

OGRSpatialReferenceH crs_from_text(const char *text)
{
    OGRSpatialReferenceH crs = OSRNewSpatialReference(NULL);
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    if (OSRSetFromUserInput(crs, text) == OGRERR_NONE)
        return crs;
    OSRRelease(crs);
    return NULL;
}

OGRSpatialReferenceH crs_level_at(struct geodetic centre)
{
    char *text = string_format("+proj=ortho +lat_0=%.12f +lon_0=%.12f +datum=WGS84",
                               deg_from_rad(centre.lat_rad), deg_from_rad(centre.lon_rad));
    OGRSpatialReferenceH crs = crs_from_text(text);
    free(text);
    return crs;
}

struct bridge {
    const struct crs_grid *grid;
    OGRCoordinateTransformationH to_world, from_world;
};

static struct geodetic place_of(const struct bridge *bridge, struct vec2 post)
{
    struct vec2 point = crs_grid_point(bridge->grid, post);
    bool ok = OCTTransform(bridge->to_world, 1, &point.x, &point.y, NULL) && fabs(point.y) <= 90.000001;
    return (struct geodetic){ok ? rad_from_deg(point.y) : NAN, rad_from_deg(point.x), 0};
}

static struct vec2 post_of(const struct bridge *bridge, struct geodetic place)
{
    struct vec2 point = {deg_from_rad(place.lon_rad), deg_from_rad(place.lat_rad)};
    if (!OCTTransform(bridge->from_world, 1, &point.x, &point.y, NULL))
        return (struct vec2){NAN, NAN};
    if (OSRIsGeographic(bridge->grid->crs))
        point.x = bridge->grid->transform[0] + remainder(point.x - bridge->grid->transform[0], 360);
    return crs_grid_post(bridge->grid, point);
}

static struct vec2 probe_post(const struct crs_grid *grid, int index)
{
    int row = index / 5;
    return (struct vec2){(grid->columns - 1) * (index % 5) / 4.0, (grid->rows - 1) * row / 4.0};
}

/* How far the stand-in strays from PROJ over the map. NaN where either fails. */
static double worst_error_m(const struct bridge *bridge, const struct georeference *reference)
{
    struct vec2 spacing_m = grid_axes_spacing_m(georeference_axes(reference, reference->centre));
    double worst_m = 0;
    for (int i = 0; i < 25; i++) {
        struct vec2 post = probe_post(bridge->grid, i), found = {NAN, NAN};
        georeference_locate(reference, place_of(bridge, post), &found);
        double error_m = hypot((found.x - post.x) * spacing_m.x, (found.y - post.y) * spacing_m.y);
        worst_m = error_m > worst_m || isnan(error_m) ? error_m : worst_m;
    }
    return worst_m;
}

static struct georeference as_geographic(const struct crs_grid *grid, struct geodetic centre)
{
    struct georeference reference = georeference_about(centre, 0);
    const double *t = grid->transform;
    double scale = deg_from_rad(1) / (t[1] * t[5] - t[2] * t[4]);
    reference.geographic = true;
    reference.terms = 2;
    reference.coefficients[0][0] = probe_post(grid, 12);
    reference.coefficients[0][1] = (struct vec2){t[5] * scale, -t[4] * scale};
    reference.coefficients[1][0] = (struct vec2){-t[2] * scale, t[1] * scale};
    return reference;
}

static bool find_georeference(const struct bridge *bridge, struct georeference *out)
{
    struct geodetic centre = place_of(bridge, probe_post(bridge->grid, 12));
    centre.lon_rad = remainder(centre.lon_rad, 2 * M_PI);
    *out = as_geographic(bridge->grid, centre);
    if (OSRIsGeographic(bridge->grid->crs) && worst_error_m(bridge, out) < 0.01)
        return true;
    double radius_m = 0;
    for (int i = 0; i < 25; i++)
        radius_m =
            fmax(radius_m, vec3_length(tangent_from_ecef(
                               centre, ecef_from_geodetic(place_of(bridge, probe_post(bridge->grid, i))))));
    for (size_t try = 0; try < COUNT_OF(MARGINS_M); try++) {
        struct vec2 samples[GEOREFERENCE_TERMS][GEOREFERENCE_TERMS];
        *out = georeference_about(centre, radius_m + MARGINS_M[try]);
        for (int row = 0; row < GEOREFERENCE_TERMS; row++)
            for (int column = 0; column < GEOREFERENCE_TERMS; column++)
                samples[row][column] = post_of(bridge, georeference_node(out, column, row));
        georeference_fit(out, samples);
        /* PROJ changes its datum shift from one region to the next, by metres, and no series follows that. */
        if (worst_error_m(bridge, out) < (try + 1 < COUNT_OF(MARGINS_M) ? 0.02 : 10))
            return true;
    }
    return false;
}

bool crs_grid_georeference(const struct crs_grid *grid, struct georeference *out, struct error *err)
{
    OGRSpatialReferenceH world = crs_from_text("EPSG:4326");
    struct bridge bridge = {grid, OCTNewCoordinateTransformation(grid->crs, world),
                            OCTNewCoordinateTransformation(world, grid->crs)};
    bool ok = (bridge.to_world && bridge.from_world && find_georeference(&bridge, out)) ||
              fail(err, ERR_VALUE,
                   "its coordinates do not make a place on Earth in the CRS \"%s\", or span thousands of "
                   "kilometres; set \"crs\" if that is the wrong one",
                   OSRGetName(grid->crs));
    OCTDestroyCoordinateTransformation(bridge.to_world);
    OCTDestroyCoordinateTransformation(bridge.from_world);
    OSRRelease(world);
    return ok;
}
