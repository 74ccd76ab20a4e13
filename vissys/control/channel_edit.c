#include "vissys/control/channel_edit.h"

#include "channels/geometry/trim.h"
#include "vissys/base/memory.h"
#include "vissys/config/write_rig.h"
#include "vissys/control/report.h"

enum { FIRST_TRIM_SIDE = 3 };

static const double LARGEST = 1e6;

static const struct setting {
    const char *key;
    enum { IN_CHANNEL, IN_PROJECTOR, IN_EITHER } home;
    int count;
    double fallback;
} settings[] = {
    {"position", IN_PROJECTOR, 3, 0}, {"yaw", IN_PROJECTOR, 1, 0},         {"pitch", IN_PROJECTOR, 1, 0},
    {"roll", IN_PROJECTOR, 1, 0},     {"throw_ratio", IN_PROJECTOR, 1, 1}, {"gamma", IN_EITHER, 1, 2.2},
    {"gain", IN_CHANNEL, 3, 1},       {"black_level", IN_CHANNEL, 1, 0},
};

/* NULL if the channel has no such thing. */
static const cJSON *home_of(const cJSON *channel, const struct setting *setting)
{
    const cJSON *projector = report_item(channel, "projector");
    if (setting->home == IN_EITHER)
        return projector && !report_item(channel, setting->key) ? projector : channel;
    return setting->home == IN_PROJECTOR ? projector : channel;
}

static struct vec2 pair_of(const cJSON *pair)
{
    return pair ? (struct vec2){pair->child->valuedouble, pair->child->next->valuedouble}
                : (struct vec2){0, 0};
}

/* In pixels, with the top row first as in the file. A channel without a trim has one of zeros. */
static struct float_map read_offsets(const cJSON *channel)
{
    const cJSON *trim = report_item(channel, "trim");
    struct float_map map = float_map_make(trim ? (int)report_number(trim, "columns") : FIRST_TRIM_SIDE,
                                          trim ? (int)report_number(trim, "rows") : FIRST_TRIM_SIDE, 3);
    float *value = map.values;
    for (const cJSON *pair = report_first(trim, "offsets"); pair; pair = pair->next, value += 3) {
        value[0] = (float)pair_of(pair).x;
        value[1] = (float)pair_of(pair).y;
    }
    return map;
}

static cJSON *create_offset(double right_px, double down_px)
{
    return cJSON_CreateDoubleArray((double[]){round_to(right_px, 3) + 0.0, round_to(down_px, 3) + 0.0}, 2);
}

/* Samples the curve that the channel's trim follows, so a finer grid keeps the work done on a coarse one. */
static cJSON *resample_trim(const cJSON *channel, int columns, int rows)
{
    struct float_map old = read_offsets(channel);
    cJSON *trim = cJSON_CreateObject();
    cJSON_AddNumberToObject(trim, "columns", columns);
    cJSON_AddNumberToObject(trim, "rows", rows);
    cJSON *offsets = cJSON_AddArrayToObject(trim, "offsets");
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            struct vec3 offset = grid_interpolate(&old, column * (old.width - 1.0) / (columns - 1),
                                                  row * (old.height - 1.0) / (rows - 1), true);
            cJSON_AddItemToArray(offsets, create_offset(offset.x, offset.y));
        }
    float_map_finish(&old);
    return trim;
}

static void set_grid(cJSON *channel, struct json grid)
{
    int columns = FIRST_TRIM_SIDE, rows = FIRST_TRIM_SIDE;
    json_integer_pair(grid, 2, TRIM_MAX_SIDE, &columns, &rows);
    if (!json_ok(grid))
        return;
    rig_file_put(channel, "trim", resample_trim(channel, columns, rows));
}

struct trim_point {
    int index;
    struct vec2 rest, offset_px; /* `rest` runs over 0..1 from the top left */
};

static struct trim_point find_point(const cJSON *channel, struct json place)
{
    struct float_map map = read_offsets(channel);
    int column = 0, row = 0;
    json_integer_pair(place, 0, TRIM_MAX_SIDE - 1, &column, &row);
    if (column >= map.width || row >= map.height)
        json_expected(place, "a column up to %d and a row up to %d", map.width - 1, map.height - 1);
    struct trim_point point = {0};
    if (json_ok(place)) {
        point.index = row * map.width + column;
        point.rest = (struct vec2){column / (map.width - 1.0), row / (map.height - 1.0)};
        point.offset_px = pair_of(cJSON_GetArrayItem(report_item(channel, "trim.offsets"), point.index));
    }
    float_map_finish(&map);
    return point;
}

static void move_point(cJSON *channel, struct json arguments)
{
    struct trim_point point = find_point(channel, json_need(arguments, "point"));
    struct vec2 offset = json_vec2(json_get(arguments, "offset"), point.offset_px, -LARGEST, LARGEST),
                nudge = json_vec2(json_get(arguments, "nudge"), (struct vec2){0, 0}, -LARGEST, LARGEST);
    if (!json_has(arguments, "offset") && !json_has(arguments, "nudge"))
        json_fail(arguments, "found a point, expected an offset or a nudge for it");
    if (!report_item(channel, "trim"))
        set_grid(channel, json_get(arguments, "grid"));
    if (json_ok(arguments))
        cJSON_ReplaceItemInArray((cJSON *)report_item(channel, "trim.offsets"), point.index,
                                 create_offset(offset.x + nudge.x, offset.y + nudge.y));
}

static void change_setting(cJSON *channel, const struct setting *setting, struct json place)
{
    double values[3] = {0};
    if (setting->count == 1)
        values[0] = json_number(place, 0, -LARGEST, LARGEST);
    else
        json_numbers(place, values, setting->count, -LARGEST, LARGEST);
    cJSON *home = (cJSON *)home_of(channel, setting);
    if (home)
        rig_file_set(home, setting->key, values, setting->count);
    else
        json_fail(place, "this channel has no projector");
}

void channel_edit(cJSON *channel, struct json arguments)
{
    if (json_has(arguments, "grid"))
        set_grid(channel, json_get(arguments, "grid"));
    if (json_has(arguments, "point") || json_has(arguments, "offset") || json_has(arguments, "nudge"))
        move_point(channel, arguments);
    for (const struct setting *setting = settings; setting < settings + COUNT_OF(settings); setting++)
        if (json_has(arguments, setting->key))
            change_setting(channel, setting, json_get(arguments, setting->key));
}

cJSON *channel_describe(const cJSON *channel)
{
    const cJSON *trim = report_item(channel, "trim");
    cJSON *out = cJSON_CreateObject();
    cJSON_AddStringToObject(out, "name", report_text(channel, "name"));
    cJSON_AddItemToObject(out, "resolution", cJSON_Duplicate(report_item(channel, "resolution"), true));
    cJSON_AddItemToObject(out, "trim",
                          trim ? cJSON_Duplicate(trim, true)
                               : resample_trim(channel, FIRST_TRIM_SIDE, FIRST_TRIM_SIDE));
    for (const struct setting *setting = settings; setting < settings + COUNT_OF(settings); setting++) {
        const cJSON *home = home_of(channel, setting), *value = report_item(home, setting->key);
        const double fallbacks[] = {setting->fallback, setting->fallback, setting->fallback};
        if (value)
            cJSON_AddItemToObject(out, setting->key, cJSON_Duplicate(value, true));
        else if (home)
            rig_file_set(out, setting->key, fallbacks, setting->count);
    }
    return out;
}

struct vec2 channel_point_uv(const cJSON *channel, struct json point)
{
    struct trim_point found = find_point(channel, point);
    struct vec2 size_px = pair_of(report_item(channel, "resolution"));
    return (struct vec2){found.rest.x + found.offset_px.x / size_px.x,
                         1 - found.rest.y - found.offset_px.y / size_px.y};
}
