/* The settings' `cluster` group. */
#pragma once

#include "channels/geometry/display.h"
#include "vissys/base/json.h"

enum cluster_role { CLUSTER_NONE, CLUSTER_LEADER, CLUSTER_FOLLOWER };

enum { CLUSTER_MAX_FOLLOWERS = 64, CURVE_KEY_SIZE = 41, NODE_NAME_SIZE = 128 };

struct cluster_settings {
    enum cluster_role role;
    char endpoint[200], name[NODE_NAME_SIZE];
    int channel_count; /* that this computer draws; -1 for all */
    char channels[DISPLAY_MAX_CHANNELS][CHANNEL_NAME_SIZE];
    char secret_key[CURVE_KEY_SIZE]; /* empty without encryption */
    int peer_key_count;              /* the leader's public key, or those of all its followers */
    char peer_keys[CLUSTER_MAX_FOLLOWERS][CURVE_KEY_SIZE];
};

void cluster_settings_read(struct json group, struct cluster_settings *out);
