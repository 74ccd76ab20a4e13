/* The settings' `cluster` group. */
#pragma once

#include "channels/geometry/display.h"
#include "vissys/base/json.h"

enum cluster_role { CLUSTER_NONE, CLUSTER_LEADER, CLUSTER_FOLLOWER };

enum { CLUSTER_MAX_FOLLOWERS = 64, CURVE_KEY_SIZE = 41, NODE_NAME_SIZE = 128 };

enum { ENDPOINT_SIZE = 200 };

struct cluster_settings {
    enum cluster_role role;
    char endpoint[ENDPOINT_SIZE], name[NODE_NAME_SIZE];
    int channel_count; /* that this computer draws; -1 for all */
    char channels[DISPLAY_MAX_CHANNELS][CHANNEL_NAME_SIZE];
    char secret_key[CURVE_KEY_SIZE]; /* empty without encryption */
    int peer_key_count;              /* the leader's public key, or those of all its followers */
    char peer_keys[CLUSTER_MAX_FOLLOWERS][CURVE_KEY_SIZE];
};

void cluster_settings_read(struct json group, struct cluster_settings *out);

struct tcp_endpoint {
    char host[ENDPOINT_SIZE]; /* without brackets */
    bool ipv6;                /* it stood in them */
    bool has_source;          /* a follower's own address came first, before a semicolon */
    int port;
};

/* False unless it is a well-formed tcp endpoint. */
bool cluster_endpoint_split(const char *endpoint, struct tcp_endpoint *out);
/* The path of an ipc endpoint; NULL for any other. */
const char *cluster_endpoint_file(const char *endpoint);
