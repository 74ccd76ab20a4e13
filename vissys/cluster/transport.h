/* What the leader's and the followers' ZeroMQ sockets have in common. */
#pragma once

#include <zmq.h>

#include "vissys/config/settings/cluster_settings.h"

enum { HANDSHAKE_TIMEOUT_MS = 3000 };

/* A socket, and the events of its connections. */
struct transport {
    void *socket, *monitor; /* NULL while it is closed */
    zmq_msg_t frame;
};

struct transport_desc {
    void *context;
    int type;
    const char *endpoint; /* that it will be bound or connected to */
    int64_t largest_message;
    int events;
};

struct transport_event {
    int kind; /* a ZMQ_EVENT_ */
    int value;
};

/* False with zmq_errno() set. Close it even then. */
bool transport_open(struct transport *transport, const struct transport_desc *desc);
void transport_close(struct transport *transport);

bool transport_set_option(void *socket, int option, int value);

/* Until there is a message or an event, `other_socket` (which may be NULL) or `wake_fd` can be read, or the
 * time is up. */
void transport_wait(struct transport *transport, void *other_socket, int wake_fd, int timeout_ms);

/* Both are false when there is nothing more. The bytes last until the next call; a message of several frames
 * has none. */
bool transport_receive(struct transport *transport, struct bytes *out);
bool transport_next_event(struct transport *transport, struct transport_event *out);
