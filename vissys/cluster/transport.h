/* The ZeroMQ sockets: a ROUTER on the leader and a DEALER on each follower, with CURVE where there are keys.
 */
#pragma once

#include <zmq.h>

#include "vissys/config/settings/cluster_settings.h"

struct peer_address {
    size_t size;
    unsigned char bytes[256];
};

struct transport {
    const struct cluster_settings *settings;
    void *context, *socket, *authenticator;
    zmq_msg_t frame;
    int64_t unknown_keys;
};

/* Finish it even after a failure. */
bool transport_init(struct transport *transport, const struct cluster_settings *settings, struct error *err);
void transport_finish(struct transport *transport);

void transport_wait(struct transport *transport, int wake_fd, int timeout_ms);

/* False when there is nothing more. The bytes last until the next call; a message of several frames has none.
 */
bool transport_receive(struct transport *transport, struct peer_address *out_from, struct bytes *out);
/* Never waits: what a slow peer has no room for is dropped. False if the peer's connection is gone. */
bool transport_send(struct transport *transport, const struct peer_address *to, struct bytes data);
