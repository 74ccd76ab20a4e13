#include "vissys/config/scene/read_position.h"

#include <stdlib.h>
#include <string.h>

#include "vissys/base/memory.h"
#include "vissys/base/text.h"

static const double LOWEST_M = -20000.0, HIGHEST_M = 1e6, FURTHEST_M = 2e6;

static struct geodetic read_geographic(struct json object)
{
    struct geodetic place;
    place.lat_rad = json_degrees_as_rad(json_need(object, "lat"), 0, -90, 90);
    place.lon_rad = json_degrees_as_rad(json_need(object, "lon"), 0, -360, 360);
    if (!json_has(object, "alt") && !json_has(object, "agl"))
        json_fail(object, "found no height, expected \"alt\" or \"agl\"");
    place.alt_m = json_number(json_get(object, "alt"), 0, LOWEST_M, HIGHEST_M);
    return place;
}

static struct geodetic read_tangent(const struct site *site, struct json object)
{
    struct vec3 enu_m;
    enu_m.x = json_number(json_get(object, "east"), 0, -FURTHEST_M, FURTHEST_M);
    enu_m.y = json_number(json_get(object, "north"), 0, -FURTHEST_M, FURTHEST_M);
    enu_m.z = json_number(json_get(object, "up"), 0, LOWEST_M, HIGHEST_M);
    return geodetic_from_ecef(ecef_from_tangent(site->origin, enu_m));
}

struct geodetic site_read_position(const struct site *site, struct json object)
{
    bool geographic = json_has(object, "lat") || json_has(object, "lon") || json_has(object, "alt");
    bool tangent = json_has(object, "east") || json_has(object, "north") || json_has(object, "up");
    bool above_ground = json_has(object, "agl");
    if (geographic && tangent)
        json_fail(object, "found a mixture, expected either lat, lon and alt, or east, north and up");
    else if (above_ground && (json_has(object, "alt") || json_has(object, "up")))
        json_fail(object, "found two heights, expected \"agl\" or \"%s\" alone", geographic ? "alt" : "up");
    else if (object.item && !geographic && !tangent && !above_ground)
        json_fail(object, "found no position, expected lat, lon and alt (or agl), or east, north and up");

    struct geodetic place = geographic ? read_geographic(object) : read_tangent(site, object);
    if (above_ground) {
        struct json agl = json_get(object, "agl");
        struct terrain_point ground = {0};
        if (json_ok(object) && !terrain_at(site->terrain, place, &ground))
            json_fail(
                agl,
                "lat %.5f, lon %.5f is off the terrain, so there is no ground to count from; give \"%s\"",
                deg_from_rad(place.lat_rad), deg_from_rad(place.lon_rad), geographic ? "alt" : "up");
        place.alt_m = ground.height_m + json_number(agl, 0, LOWEST_M, HIGHEST_M);
    }
    return place;
}

struct pose site_read_pose(const struct site *site, struct json object)
{
    struct geodetic place = site_read_position(site, object);
    return pose_from_geodetic(place, json_angles(object, "heading"));
}

cJSON *site_parse_pairs(const char *name, const char *text, struct error *err)
{
    cJSON *object = cJSON_CreateObject();
    char *copy = string_format("%s", text), *rest = copy;
    for (char *key; object && (key = strsep(&rest, ","));) {
        char *equals = strchr(key, '=');
        double number;
        if (equals && text_to_number(equals + 1, &number)) {
            key += strspn(key, " ");
            key[strcspn(key, " =")] = '\0';
            cJSON_AddNumberToObject(object, key, number);
        } else {
            error_set(err, ERR_USAGE, "%s: found \"%s\", expected name=number, as in lat=42.5,lon=1.5", name,
                      key);
            cJSON_Delete(object);
            object = NULL;
        }
    }
    free(copy);
    return object;
}

bool site_parse_pose(const struct site *site, const char *name, const char *text, struct pose *out_pose,
                     struct error *err)
{
    cJSON *pairs = site_parse_pairs(name, text, err);
    if (!pairs)
        return false;
    struct json object = json_object(json_root(pairs, name, err), POSE_KEYS);
    *out_pose = site_read_pose(site, object);
    cJSON_Delete(pairs);
    return json_ok(object);
}

struct path path_read(const struct site *site, struct json list)
{
    struct path path = {.keys = allocate((size_t)json_list(list, 1, PATH_MAX_KEYS), sizeof *path.keys)};
    for (struct json at = json_first(list); json_present(at); at = json_next(at)) {
        struct path_key *key = &path.keys[path.key_count++];
        json_object(at, "time jump " POSE_KEYS);
        key->jump = json_bool(json_get(at, "jump"), false);
        struct json time = path.key_count == 1 ? json_get(at, "time") : json_need(at, "time");
        key->time_s = json_number(time, 0, -1e9, 1e9);
        if (path.key_count > 1 && !(key->time_s >= key[-1].time_s + 1e-6))
            json_expected(time, "a time after the one before, %g", key[-1].time_s);
        key->pose = site_read_pose(site, at);
    }
    return path;
}
