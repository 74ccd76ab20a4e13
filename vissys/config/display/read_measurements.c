#include <stdlib.h>

#include "channels/files/measurement_file.h"
#include "vissys/config/display/readers.h"

static struct measurement read_measurement(struct json place, const struct channel *channel)
{
    json_object(place, "pixel point angles");
    struct json pixel = json_need(place, "pixel");
    struct measurement measurement = {.pixel = json_vec2(pixel, (struct vec2){0, 0}, 0, CHANNEL_MAX_SIDE_PX),
                                      .is_direction = json_has(place, "angles")};
    if (measurement.pixel.x > channel->width_px || measurement.pixel.y > channel->height_px)
        json_fail(pixel, "found [%g, %g], expected a place within the %d x %d image", measurement.pixel.x,
                  measurement.pixel.y, channel->width_px, channel->height_px);
    if (measurement.is_direction && json_has(place, "point"))
        json_fail(place, "found both, expected either \"point\" or \"angles\"");
    struct vec2 angles_deg = json_vec2(json_get(place, "angles"), (struct vec2){0, 0}, -360, 360);
    measurement.place = measurement.is_direction
                            ? direction_from_degrees(angles_deg.x, angles_deg.y)
                            : json_vec3(json_need(place, "point"), vec3(0, 0, 0), -1000, 1000);
    return measurement;
}

void read_measurements(struct json place, const struct channel *channel, struct measurements *out)
{
    if (cJSON_IsString(place.item)) {
        char *path = json_path(place);
        if (path && !measurement_file_load(path, channel, out, place.err))
            json_blame(place, place.err);
        free(path);
        return;
    }
    json_list(place, 0, MEASUREMENTS_MAX);
    for (struct json at = json_first(place); json_present(at); at = json_next(at))
        measurements_add(out, read_measurement(at, channel));
}
