/* Alignment as edits to one channel of a valid rig's JSON. Keys that an edit does not name stay as they are.
 */
#pragma once

#include "vissys/base/json.h"

#define CHANNEL_EDIT_KEYS "grid point offset nudge position yaw pitch roll throw_ratio gamma gain black_level"

/* After a fault the channel may be half edited. The rig's reader has the last word on ranges. */
void channel_edit(cJSON *channel, struct json arguments);

/* Every value that can be edited, with defaults filled in. */
cJSON *channel_describe(const cJSON *channel);

/* Where a trim point, given as [column, row], now stands: u and v from the bottom left. */
struct vec2 channel_point_uv(const cJSON *channel, struct json point);
