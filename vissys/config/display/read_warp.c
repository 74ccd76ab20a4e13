#include <stdlib.h>

#include "channels/files/warp_file.h"
#include "vissys/base/log.h"
#include "vissys/config/display/readers.h"

bool read_warp(struct json place, bool has_view, struct channel *channel)
{
    if (!json_present(json_object(place, "file format region meaning first_row nodes half")))
        return false;
    struct json file = json_need(place, "file");
    struct warp_options options = {.channel_name = channel->name,
                                   .region = json_string(json_get(place, "region"), NULL)};
    options.format = (enum warp_format)json_choice(json_get(place, "format"), 0, WARP_FORMAT_WORDS);
    options.meaning = (enum warp_meaning)json_choice(json_get(place, "meaning"), 0, WARP_MEANING_WORDS);
    options.first_row = (enum first_row)json_choice(json_get(place, "first_row"), 0, FIRST_ROW_WORDS);
    options.half = (enum stereo_half)json_choice(json_get(place, "half"), 0, STEREO_HALF_WORDS);
    options.centred = json_choice(json_get(place, "nodes"), 0, NODE_PLACE_WORDS) == 1;

    char *path = json_path(file);
    struct imported_warp imported = {0};
    bool ok = path && (warp_file_load(path, &options, &imported, place.err) || json_blame(file, place.err));
    if (ok && imported.guess[0])
        log_info("%s: %s", path, imported.guess);
    free(path);
    channel->warp = imported.warp;
    channel->blend.alpha = imported.alpha;
    channel->blend.beta = imported.beta;
    if (has_view || !imported.has_frustum)
        return false;
    channel->view = view_frustum(imported.frustum, channel->width_px, channel->height_px);
    channel->view.rig_from_view = mat3_from_angles(imported.angles);
    return true;
}
