#include <stdlib.h>

#include "terrain/files/source.h"
#include "vissys/config/readers.h"

static void read_paths(struct json place, struct source *source)
{
    bool several = cJSON_IsArray(place.item);
    source->paths =
        allocate(several ? (size_t)json_list(place, 1, SOURCE_MAX_FILES) : 1, sizeof *source->paths);
    if (!several && json_present(place))
        source->paths[source->path_count++] = json_path(place);
    for (struct json at = json_first(place); several && json_present(at); at = json_next(at))
        source->paths[source->path_count++] = json_path(at);
}

static double read_water_m(struct json place)
{
    if (cJSON_IsBool(place.item))
        return cJSON_IsTrue(place.item) ? 0 : -INFINITY;
    if (json_present(place) && !cJSON_IsNumber(place.item))
        json_expected(place, "a level in metres, or false for none");
    return json_number(place, NAN, -12000, 12000);
}

struct terrain *read_terrain(struct json place)
{
    static const double units_m[] = {NAN, 1, 0.3048, 1200.0 / 3937};
    json_object(place,
                "file crs center spacing height_scale height_offset units encoding water imagery seed");
    if (!json_has(place, "file"))
        json_object(place, "file height_offset water imagery seed");
    struct json centre = json_object(json_get(place, "center"), "lat lon");
    struct source source = {.crs = json_string(json_get(place, "crs"), NULL)};
    source.seed = (uint32_t)json_integer(json_get(place, "seed"), 1, 0, INT32_MAX);
    source.centre.lat_rad = json_degrees_as_rad(json_need(centre, "lat"), NAN, -89, 89);
    source.centre.lon_rad = json_degrees_as_rad(json_need(centre, "lon"), NAN, -360, 360);
    source.spacing_m = json_number(json_get(place, "spacing"), NAN, 0.01, 10000);
    source.height_scale = json_number(json_get(place, "height_scale"), NAN, -10000, 10000);
    source.height_offset_m = json_number(json_get(place, "height_offset"), 0, -20000, 20000);
    source.unit_m = units_m[json_choice(json_get(place, "units"), 0, "auto m ft us-ft")];
    source.encoding =
        (enum height_encoding)json_choice(json_get(place, "encoding"), ENCODING_PLAIN, HEIGHT_ENCODING_WORDS);
    source.water_m = read_water_m(json_get(place, "water"));
    char *imagery = json_path(json_get(place, "imagery"));
    source.imagery = imagery;
    read_paths(json_get(place, "file"), &source);

    struct terrain *terrain = NULL;
    if (json_ok(place) && !(terrain = source_load(&source, place.err)))
        json_blame(place, place.err);
    for (int i = 0; i < source.path_count; i++)
        free(source.paths[i]);
    free(source.paths);
    free(imagery);
    return terrain;
}
