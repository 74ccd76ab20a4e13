/* The settings' `cluster` group. */
#pragma once

#include "channels/display.h"
#include "vissys/base/json.h"

enum cluster_role { CLUSTER_NONE, CLUSTER_LEADER, CLUSTER_FOLLOWER };

struct cluster_settings {
    enum cluster_role role;
    int channel_count; /* that this computer draws; -1 for all */
    char channels[DISPLAY_MAX_CHANNELS][CHANNEL_NAME_SIZE];
};

void cluster_settings_read(struct json group, struct cluster_settings *out);
