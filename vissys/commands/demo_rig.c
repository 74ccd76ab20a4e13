#include "vissys/commands/demo_rig.h"

#include <sys/param.h>

#include "vissys/base/asset.h"
#include "vissys/config/read_rig.h"

static const char DEMO_RIG[] = "configs/demo.json";
static const struct pixel_rect HEADLESS_DESKTOP = {.width = 1920, .height = 1080};
/* Room for panels, title bars and the gaps between windows. */
static const double USABLE_WIDTH = 0.96, USABLE_HEIGHT = 0.85;
/* Every side in the file is a multiple of this, so scaling by such fractions keeps the shapes exact. */
enum { SCALE_STEPS = 16 };

static cJSON *side_of(const cJSON *channel, int axis)
{
    return cJSON_GetArrayItem(cJSON_GetObjectItem(channel, "resolution"), axis);
}

/* The projectors stand in a row, and the instructor's view goes below them. */
static int scale_steps(const cJSON *channels, struct pixel_rect desktop, int max_side_px)
{
    int row_width_px = 0, row_height_px = 0, below_px = 0, longest_px = 1;
    for (const cJSON *channel = channels->child; channel; channel = channel->next) {
        int width_px = side_of(channel, 0)->valueint, height_px = side_of(channel, 1)->valueint;
        longest_px = MAX(longest_px, width_px);
        if (cJSON_HasObjectItem(channel, "projector")) {
            row_width_px += width_px;
            row_height_px = MAX(row_height_px, height_px);
        } else {
            below_px += height_px;
        }
    }
    double scale = fmin(USABLE_WIDTH * desktop.width / row_width_px,
                        USABLE_HEIGHT * desktop.height / (row_height_px + below_px));
    scale = fmin(scale, (double)MIN(max_side_px, CHANNEL_MAX_SIDE_PX) / longest_px);
    return (int)(fmax(scale, 1.0) * SCALE_STEPS);
}

static void enlarge(cJSON *channels, const struct survey *survey)
{
    struct pixel_rect desktop =
        survey->connectors.count ? survey->connectors.items[0].area : HEADLESS_DESKTOP;
    int steps = scale_steps(channels, desktop, survey->gpu.max_image_px);
    for (const cJSON *channel = channels->child; channel; channel = channel->next)
        for (int axis = 0; axis < 2; axis++) {
            cJSON *side = side_of(channel, axis);
            int side_px = side->valueint * steps / SCALE_STEPS;
            cJSON_SetNumberHelper(side, side_px);
        }
}

struct rig *demo_rig_load(const struct survey *survey, struct error *err)
{
    cJSON *json = json_parse(DEMO_RIG, asset_find(DEMO_RIG)->data, err);
    if (!json)
        return NULL;
    cJSON_DeleteItemFromObject(json, "refresh_hz"); /* any display will do */
    if (survey->has_gl && !survey->gpu.software)
        enlarge(cJSON_GetObjectItem(json, "channels"), survey);
    return rig_build(DEMO_RIG, json, err);
}
