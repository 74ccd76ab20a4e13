#include "channels/calibration/preview.h"

#include <stdlib.h>

#include "channels/calibration/throw_map.h"
#include "vissys/base/memory.h"

static const double MARGIN_RAD = 0.02, DOME_SINE = 0.94, OUR_GAMMA = 2.2;

static struct chart fit_chart(const struct throw_map *maps, int count, int width_px)
{
    struct vec3 mean = {0, 1e-3, 0}, low = {INFINITY, INFINITY, 0}, high = {-INFINITY, -INFINITY, 0};
    struct chart chart = {.pixel_rad = 1, .corner_rad = {-0.5, -0.5}}; /* places are then radians */
    for (int i = 0; i < count; i++)
        for (const struct thrown *node = maps[i].nodes;
             node && node < maps[i].nodes + maps[i].columns * maps[i].rows; node++)
            if (node->inside >= 0) {
                mean = vec3_add(mean, node->direction);
                chart.polar |= fabs(node->direction.z) > DOME_SINE;
            }
    mean = vec3_normalize(mean);
    double level = hypot(mean.x, mean.y);
    chart.rig_from_chart = mat3_from_angles(
        (struct angles){level > 0.05 ? atan2(mean.x, mean.y) : 0, chart.polar ? atan2(mean.z, level) : 0, 0});
    for (int i = 0; i < count; i++)
        for (const struct thrown *node = maps[i].nodes;
             node && node < maps[i].nodes + maps[i].columns * maps[i].rows; node++)
            if (node->inside >= 0) {
                struct vec2 place = chart_place(&chart, node->direction);
                low = vec3_min(low, vec3(place.x - MARGIN_RAD, place.y - MARGIN_RAD, 0));
                high = vec3_max(high, vec3(place.x + MARGIN_RAD, place.y + MARGIN_RAD, 0));
            }
    chart.corner_rad = (struct vec2){low.x, low.y};
    chart.pixel_rad = (high.x - low.x) / width_px;
    chart.width_px = width_px;
    chart.height_px = (int)clamp((high.y - low.y) / chart.pixel_rad, 1, 4.0 * width_px);
    return chart;
}

struct beam {
    struct float_map light; /* that leaves the projector */
    struct float_map *on_screen;
    const struct float_map
        *before; /* what other projectors had thrown; NULL for a monitor, which covers it */
};

static void land(void *context, int x, int y, struct vec2 uv)
{
    const struct beam *beam = context;
    for (int c = 0; c < 3; c++)
        float_map_at(beam->on_screen, x, y)[c] = (float)float_map_sample(&beam->light, uv.x, uv.y, c) +
                                                 (beam->before ? float_map_at(beam->before, x, y)[c] : 0);
}

static struct float_map light_from(const struct channel *channel, const struct picture *signal)
{
    struct float_map light = float_map_make(signal->width_px, signal->height_px, 3);
    float of_code[256];
    for (int code = 0; code < 256; code++)
        of_code[code] = (float)(channel->black_level + pow(code / 255.0, channel->blend.gamma));
    for (int i = 0; i < light.width * light.height * 3; i++)
        light.values[i] = of_code[signal->rgba[i / 3 * 4 + i % 3]];
    return light;
}

static void throw_channel(const struct channel *channel, const struct picture *signal,
                          const struct throw_map *map, const struct chart *chart, struct float_map *screen)
{
    struct float_map before = float_map_copy(screen);
    bool adds = channel->has_projector || channel->blend.alpha.values;
    struct beam beam = {light_from(channel, signal), screen, adds ? &before : NULL};
    throw_map_chart(map, chart, land, &beam);
    float_map_finish(&beam.light);
    float_map_finish(&before);
}

struct picture preview_make(const struct display *display, const struct picture *signals, struct vec3 eye_m,
                            int width_px)
{
    struct throw_map maps[DISPLAY_MAX_CHANNELS] = {{0}};
    for (int i = 0; i < display->channel_count; i++)
        if (display_shows_on_screen(display, i))
            maps[i] = throw_map_make(display, i, eye_m);
    struct chart chart = fit_chart(maps, display->channel_count, width_px);
    struct float_map screen = float_map_make(chart.width_px, chart.height_px, 3);
    for (int i = 0; i < display->channel_count; i++) {
        if (maps[i].nodes && signals[i].rgba)
            throw_channel(&display->channels[i], &signals[i], &maps[i], &chart, &screen);
        free(maps[i].nodes);
    }
    struct picture picture = picture_make(screen.width, screen.height);
    for (int i = 0; i < screen.width * screen.height * 4; i++)
        picture.rgba[i] =
            i % 4 == 3
                ? 255
                : (uint8_t)clamp(255 * pow(screen.values[i / 4 * 3 + i % 4], 1 / OUR_GAMMA) + 0.5, 0, 255);
    float_map_finish(&screen);
    return picture;
}
