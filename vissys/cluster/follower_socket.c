#include "vissys/cluster/follower_socket.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/cluster/mechanism_probe.h"
#include "vissys/cluster/message.h"

static const int64_t PAUSE_AFTER_LOSS_NS = 100 * NS_PER_MS, PAUSE_AFTER_REFUSAL_NS = NS_PER_S;

enum phase {
    PHASE_CONNECTING,
    PHASE_HANDSHAKE,
    PHASE_DENIED, /* the leader has said that our key is not listed */
    PHASE_ESTABLISHED,
    /* The socket is closed in these two. */
    PHASE_PROBING,
    PHASE_PAUSED,
};

struct follower_socket {
    const struct cluster_settings *settings;
    char public_key[CURVE_KEY_SIZE]; /* empty without encryption */
    void *context;
    struct transport transport;
    struct mechanism_probe probe;
    enum phase phase;
    bool found_address; /* in this try */
    int64_t connected_ns, reopen_ns;
    struct connection_fault fault;
};

static bool use_keys(struct follower_socket *self)
{
    const struct cluster_settings *settings = self->settings;
    void *socket = self->transport.socket;
    return zmq_curve_public(self->public_key, settings->secret_key) == 0 &&
           zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, settings->secret_key, CURVE_KEY_SIZE) == 0 &&
           zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, self->public_key, CURVE_KEY_SIZE) == 0 &&
           zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, settings->peer_keys[0], CURVE_KEY_SIZE) == 0;
}

/* libzmq looks the name up and tries until something accepts the connection. */
static bool open_socket(struct follower_socket *self, struct error *err)
{
    const char *endpoint = self->settings->endpoint;
    const struct transport_desc desc = {.context = self->context,
                                        .type = ZMQ_DEALER,
                                        .endpoint = endpoint,
                                        .largest_message = MESSAGE_MAX_SIZE,
                                        .events = ZMQ_EVENT_ALL};
    self->phase = PHASE_CONNECTING;
    self->found_address = false;
    if (transport_open(&self->transport, &desc) &&
        transport_set_option(self->transport.socket, ZMQ_IMMEDIATE, true) &&
        (!self->settings->secret_key[0] || use_keys(self)) &&
        zmq_connect(self->transport.socket, endpoint) == 0)
        return true;
    return fail(err, ERR_SYSTEM, "cluster.endpoint: cannot connect to %s: %s", endpoint,
                zmq_strerror(zmq_errno()));
}

struct follower_socket *follower_socket_create(const struct cluster_settings *settings, struct error *err)
{
    struct follower_socket *self = allocate(1, sizeof *self);
    self->settings = settings;
    self->context = zmq_ctx_new();
    if (!open_socket(self, err))
        follower_socket_destroy(&self);
    return self;
}

void follower_socket_destroy(struct follower_socket **socket)
{
    struct follower_socket *self = *socket;
    if (!self)
        return;
    mechanism_probe_stop(&self->probe);
    transport_close(&self->transport);
    zmq_ctx_term(self->context);
    free(self);
    *socket = NULL;
}

void follower_socket_wait(struct follower_socket *socket, int wake_fd, int timeout_ms)
{
    transport_wait(&socket->transport, NULL, wake_fd, timeout_ms);
}

PRINTF_LIKE(3) static void set_fault(struct follower_socket *self, bool refused, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->fault.reason, sizeof self->fault.reason, format, arguments);
    va_end(arguments);
    self->fault.refused = refused;
}

static void clear_fault(struct follower_socket *self)
{
    self->fault = (struct connection_fault){0};
}

static void pause_until(struct follower_socket *self, int64_t reopen_ns)
{
    transport_close(&self->transport);
    self->phase = PHASE_PAUSED;
    self->reopen_ns = reopen_ns;
}

/* After a failed handshake or a bad frame libzmq never connects again, so each connection has a new socket.
 */
static void take_disconnection(struct follower_socket *self, int64_t now_ns)
{
    enum phase ended = self->phase;
    /* Less than the whole, as we hear of the connection a little after libzmq's timer has started. */
    bool timed_out = now_ns - self->connected_ns > HANDSHAKE_TIMEOUT_MS * NS_PER_MS / 2;
    if (ended == PHASE_DENIED) {
        pause_until(self, now_ns + PAUSE_AFTER_REFUSAL_NS);
    } else if (ended == PHASE_ESTABLISHED || timed_out) {
        clear_fault(self);
        pause_until(self, now_ns + PAUSE_AFTER_LOSS_NS);
    } else {
        pause_until(self, now_ns + PAUSE_AFTER_REFUSAL_NS);
        mechanism_probe_start(&self->probe, self->context, self->settings->endpoint, self->public_key[0]);
        self->phase = PHASE_PROBING;
    }
}

/* A try that never opened a connection to close had no address to open it to. */
static void take_failed_try(struct follower_socket *self)
{
    struct tcp_endpoint parts;
    if (!self->found_address && cluster_endpoint_split(self->settings->endpoint, &parts))
        set_fault(self, false, "its name \"%s\" cannot be looked up", parts.host);
    else
        clear_fault(self);
    self->found_address = false;
}

static void take_event(struct follower_socket *self, struct transport_event event, int64_t now_ns)
{
    switch (event.kind) {
    case ZMQ_EVENT_CLOSED: self->found_address = true; break;
    case ZMQ_EVENT_CONNECT_RETRIED: take_failed_try(self); break;
    case ZMQ_EVENT_CONNECTED:
        self->phase = PHASE_HANDSHAKE;
        self->connected_ns = now_ns;
        break;
    case ZMQ_EVENT_HANDSHAKE_SUCCEEDED:
        self->phase = PHASE_ESTABLISHED;
        clear_fault(self);
        break;
    case ZMQ_EVENT_HANDSHAKE_FAILED_AUTH:
        self->phase = PHASE_DENIED;
        set_fault(self, true, "has the public key \"%s\", which is not in the leader's follower_keys",
                  self->public_key);
        break;
    case ZMQ_EVENT_DISCONNECTED: take_disconnection(self, now_ns); break;
    default: break;
    }
}

static void explain_failed_handshake(struct follower_socket *self, enum mechanism leader)
{
    bool encrypted = self->public_key[0];
    if (leader == MECHANISM_CURVE && encrypted)
        set_fault(self, true, "has a leader_key that is not the leader's public key");
    else if (leader == MECHANISM_CURVE)
        set_fault(self, true, "is unencrypted, and the leader requires keys: set key_file and leader_key");
    else if (leader == MECHANISM_NULL && encrypted)
        set_fault(self, true, "uses keys, and the leader is unencrypted");
    else
        set_fault(self, false, "what listens on %s is no vissys leader", self->settings->endpoint);
}

static void reopen(struct follower_socket *self, int64_t now_ns)
{
    struct error err;
    if (self->phase == PHASE_PROBING) /* nothing answered */
        clear_fault(self);
    mechanism_probe_stop(&self->probe);
    if (!open_socket(self, &err)) {
        set_fault(self, false, "%s", err.message);
        pause_until(self, now_ns + PAUSE_AFTER_REFUSAL_NS);
    }
}

const struct connection_fault *follower_socket_update(struct follower_socket *socket, int64_t now_ns)
{
    for (struct transport_event event; transport_next_event(&socket->transport, &event);)
        take_event(socket, event, now_ns);
    if (socket->phase == PHASE_PROBING) {
        enum mechanism leader = mechanism_probe_poll(&socket->probe);
        if (leader != MECHANISM_UNKNOWN) {
            explain_failed_handshake(socket, leader);
            socket->phase = PHASE_PAUSED;
        }
    }
    if (!socket->transport.socket && now_ns >= socket->reopen_ns)
        reopen(socket, now_ns);
    return &socket->fault;
}

bool follower_socket_receive(struct follower_socket *socket, struct bytes *out)
{
    return transport_receive(&socket->transport, out);
}

bool follower_socket_send(struct follower_socket *socket, struct bytes data)
{
    return socket->transport.socket &&
           zmq_send(socket->transport.socket, data.data, data.size, ZMQ_DONTWAIT) >= 0;
}
