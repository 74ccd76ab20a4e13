#include "vissys/world/tour.h"

#include "vissys/base/memory.h"

enum { KEYS = 128, PROBES = 8 };

static const double LARGEST_RADIUS_M = 7000.0, TOP_SPEED_M_S = 110.0, SHORTEST_LAP_S = 90.0;
static const double CLEARANCE_M = 180.0, STEEPEST_SLOPE = 0.12, GRAVITY_M_S2 = 9.81;

static struct geodetic place_at(struct geodetic centre, double radius_m, double key)
{
    double angle_rad = 2.0 * M_PI * key / KEYS;
    struct vec3 enu_m = vec3(0.45 * radius_m * sin(2.0 * angle_rad), radius_m * sin(angle_rad), 0.0);
    return geodetic_from_ecef(ecef_from_tangent(centre, enu_m));
}

/* Along the legs on both sides of a key, and a little to each side of them. */
static double highest_near(const struct terrain *terrain, double radius_m, int key)
{
    struct terrain_extent extent = terrain_extent(terrain);
    double highest_m = extent.lowest_m;
    for (int along = -PROBES; along <= PROBES; along++)
        for (int aside = -1; aside <= 1; aside++) {
            struct terrain_point ground;
            if (terrain_at(
                    terrain,
                    place_at(extent.centre, radius_m * (1.0 + 0.01 * aside), key + (double)along / PROBES),
                    &ground))
                highest_m = fmax(highest_m, ground.height_m);
        }
    return highest_m;
}

/* The lowest profile with gentle slopes that clears the ground, with its corners rounded upward. */
static void plan_altitudes(const struct terrain *terrain, double radius_m, double leg_m, double out_m[KEYS])
{
    double floor_m[KEYS], sloped_m[KEYS];
    for (int key = 0; key < KEYS; key++)
        floor_m[key] = highest_near(terrain, radius_m, key) + fmin(CLEARANCE_M, 30.0 + radius_m / 20.0);
    for (int key = 0; key < KEYS; key++) {
        sloped_m[key] = floor_m[key];
        for (int step = -KEYS / 2; step < KEYS / 2; step++)
            sloped_m[key] =
                fmax(sloped_m[key], floor_m[(key + step + KEYS) % KEYS] -
                                        fmax(fabs((double)step) - 2.0, 0.0) * leg_m * STEEPEST_SLOPE);
    }
    for (int key = 0; key < KEYS; key++) {
        out_m[key] = 0.0;
        for (int step = -2; step <= 2; step++)
            out_m[key] += sloped_m[(key + step + KEYS) % KEYS] / 5.0;
    }
}

/* Nose along the track, and banked as a coordinated turn needs. */
static struct angles attitude_at(const struct geodetic places[KEYS], int key, double leg_s)
{
    struct vec3 back = tangent_from_ecef(places[key], ecef_from_geodetic(places[(key + KEYS - 1) % KEYS]));
    struct vec3 ahead = tangent_from_ecef(places[key], ecef_from_geodetic(places[(key + 1) % KEYS]));
    struct vec3 track = vec3_normalize(vec3_sub(ahead, back)),
                right = vec3_normalize(vec3(track.y, -track.x, 0));
    double pull_m_s2 = vec3_dot(vec3_add(ahead, back), right) / (leg_s * leg_s);
    return (struct angles){atan2(track.x, track.y), asin(track.z) * 0.5 - rad_from_deg(3.0),
                           atan(pull_m_s2 / GRAVITY_M_S2)};
}

struct path tour_make(const struct terrain *terrain)
{
    struct terrain_extent extent = terrain_extent(terrain);
    double radius_m = clamp(0.35 * fmin(extent.width_m, extent.length_m), 1.0, LARGEST_RADIUS_M);
    double lap_m = 5.8 * radius_m, leg_s = fmax(lap_m / TOP_SPEED_M_S, SHORTEST_LAP_S) / KEYS,
           altitudes_m[KEYS];
    plan_altitudes(terrain, radius_m, lap_m / KEYS, altitudes_m);

    struct geodetic places[KEYS];
    for (int key = 0; key < KEYS; key++) {
        places[key] = place_at(extent.centre, radius_m, key);
        places[key].alt_m = altitudes_m[key];
    }
    struct path path = {KEYS + 1, allocate(KEYS + 1, sizeof *path.keys)};
    for (int key = 0; key <= KEYS; key++)
        path.keys[key] = (struct path_key){
            .time_s = key * leg_s,
            .pose = pose_from_geodetic(places[key % KEYS], attitude_at(places, key % KEYS, leg_s))};
    return path;
}
