#include "vissys/cluster/leader_socket.h"

#include <stdlib.h>
#include <string.h>

#include "vissys/base/clock.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/cluster/listen.h"
#include "vissys/cluster/transport.h"

enum { LARGEST_MESSAGE = 256 << 10 }; /* followers send no rigs */
enum { KEY_BYTES = 32, LISTED_FAILURES = 8, FAILURE_SIZE = 200 };
static const int64_t LISTED_NS = 5 * NS_PER_S; /* a few of a follower's tries */

struct leader_socket {
    const struct cluster_settings *settings;
    void *context;
    struct transport transport;
    struct socket_file file;
    void *authenticator; /* NULL without encryption */
    int64_t unknown_keys;
    struct handshake_failure {
        int64_t listed_until_ns;
        char reason[FAILURE_SIZE];
    } failures[LISTED_FAILURES];
};

static bool use_keys(struct leader_socket *self)
{
    void *socket = self->transport.socket;
    self->authenticator = zmq_socket(self->context, ZMQ_REP);
    return transport_set_option(self->authenticator, ZMQ_LINGER, 0) &&
           zmq_bind(self->authenticator, "inproc://zeromq.zap.01") == 0 &&
           zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, self->settings->secret_key, CURVE_KEY_SIZE) == 0 &&
           transport_set_option(socket, ZMQ_CURVE_SERVER, true);
}

static bool start(struct leader_socket *self, struct error *err)
{
    const struct cluster_settings *settings = self->settings;
    const struct transport_desc desc = {.context = self->context,
                                        .type = ZMQ_ROUTER,
                                        .endpoint = settings->endpoint,
                                        .largest_message = LARGEST_MESSAGE,
                                        .events = ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL};
    if (!transport_open(&self->transport, &desc) ||
        !transport_set_option(self->transport.socket, ZMQ_ROUTER_MANDATORY, true))
        return fail(err, ERR_SYSTEM, "cluster: cannot make a socket: %s", zmq_strerror(zmq_errno()));
    if (settings->secret_key[0] && !use_keys(self))
        return fail(err, ERR_SYSTEM, "cluster: cannot use the CURVE keys: %s", zmq_strerror(zmq_errno()));
    return listen_on(self->transport.socket, settings->endpoint, &self->file, err);
}

struct leader_socket *leader_socket_create(const struct cluster_settings *settings, struct error *err)
{
    struct leader_socket *self = allocate(1, sizeof *self);
    self->settings = settings;
    self->context = zmq_ctx_new();
    if (!start(self, err))
        leader_socket_destroy(&self);
    return self;
}

void leader_socket_destroy(struct leader_socket **socket)
{
    struct leader_socket *self = *socket;
    if (!self)
        return;
    transport_close(&self->transport);
    if (self->authenticator)
        zmq_close(self->authenticator);
    zmq_ctx_term(self->context);
    socket_file_release(&self->file);
    free(self);
    *socket = NULL;
}

void leader_socket_wait(struct leader_socket *socket, int wake_fd, int timeout_ms)
{
    transport_wait(&socket->transport, socket->authenticator, wake_fd, timeout_ms);
}

/* Logged once, however often that node tries. Past the list's size, a failure waits for its turn. */
static void note_failure(struct leader_socket *self, const char *reason, int64_t now_ns)
{
    struct handshake_failure *unused = NULL;
    for (struct handshake_failure *failure = self->failures; failure < self->failures + LISTED_FAILURES;
         failure++) {
        if (now_ns >= failure->listed_until_ns) {
            unused = failure;
        } else if (strcmp(failure->reason, reason) == 0) {
            failure->listed_until_ns = now_ns + LISTED_NS;
            return;
        }
    }
    if (!unused)
        return;
    log_error("a node is refused at the handshake: it %s", reason);
    unused->listed_until_ns = now_ns + LISTED_NS;
    snprintf(unused->reason, sizeof unused->reason, "%s", reason);
}

/* The frames of a request, from ZeroMQ RFC 27. */
enum { ZAP_VERSION, ZAP_ID, ZAP_DOMAIN, ZAP_ADDRESS, ZAP_ROUTING_ID, ZAP_MECHANISM, ZAP_KEY, ZAP_FRAMES };
enum { ZAP_FRAME_SIZE = 64 };

struct zap_request {
    char frames[ZAP_FRAMES][ZAP_FRAME_SIZE + 1];
    size_t sizes[ZAP_FRAMES];
};

static bool receive_request(void *authenticator, struct zap_request *out)
{
    *out = (struct zap_request){0};
    for (int i = 0; i < ZAP_FRAMES; i++) {
        int size = zmq_recv(authenticator, out->frames[i], ZAP_FRAME_SIZE, ZMQ_DONTWAIT);
        if (size < 0)
            return false;
        out->sizes[i] = (size_t)clamp_int(size, 0, ZAP_FRAME_SIZE);
    }
    return true;
}

static void send_verdict(void *authenticator, const struct zap_request *request, bool allowed)
{
    zmq_send(authenticator, "1.0", strlen("1.0"), ZMQ_SNDMORE);
    zmq_send(authenticator, request->frames[ZAP_ID], request->sizes[ZAP_ID], ZMQ_SNDMORE);
    zmq_send(authenticator, allowed ? "200" : "400", strlen("200"), ZMQ_SNDMORE);
    zmq_send(authenticator, "", 0, ZMQ_SNDMORE); /* the status's text */
    zmq_send(authenticator, "", 0, ZMQ_SNDMORE); /* the user */
    zmq_send(authenticator, "", 0, 0);           /* metadata */
}

/* CURVE proves which key a client holds; whether that key is allowed is ours to say. */
static void authenticate(struct leader_socket *self, const struct zap_request *request, int64_t now_ns)
{
    char key[CURVE_KEY_SIZE];
    zmq_z85_encode(key, (const uint8_t *)request->frames[ZAP_KEY], KEY_BYTES);
    bool listed = false;
    for (int i = 0; i < self->settings->peer_key_count; i++)
        listed = listed || strcmp(key, self->settings->peer_keys[i]) == 0;
    send_verdict(self->authenticator, request, listed);
    if (listed)
        return;
    char reason[FAILURE_SIZE];
    snprintf(reason, sizeof reason, "has the public key \"%s\", which is not in follower_keys", key);
    note_failure(self, reason, now_ns);
    self->unknown_keys++;
}

/* NULL for what is no follower at all. */
static const char *explain_protocol_error(const struct leader_socket *self, int code)
{
    if (code == ZMQ_PROTOCOL_ERROR_ZMTP_CRYPTOGRAPHIC)
        return "has a leader_key that is not this leader's public key";
    if (code != ZMQ_PROTOCOL_ERROR_ZMTP_MECHANISM_MISMATCH)
        return NULL;
    if (self->authenticator)
        return "is unencrypted, and this leader requires keys";
    return "uses keys, and this leader is unencrypted";
}

void leader_socket_serve_handshakes(struct leader_socket *socket, int64_t now_ns)
{
    struct zap_request request;
    if (socket->authenticator && receive_request(socket->authenticator, &request))
        authenticate(socket, &request, now_ns);
    for (struct transport_event event; transport_next_event(&socket->transport, &event);) {
        const char *reason = explain_protocol_error(socket, event.value);
        if (reason)
            note_failure(socket, reason, now_ns);
    }
}

bool leader_socket_receive(struct leader_socket *socket, struct peer_address *out_from, struct bytes *out)
{
    int size = zmq_recv(socket->transport.socket, out_from->bytes, sizeof out_from->bytes, ZMQ_DONTWAIT);
    out_from->size = (size_t)clamp_int(size, 0, sizeof out_from->bytes);
    return size >= 0 && transport_receive(&socket->transport, out);
}

enum send_result leader_socket_send(struct leader_socket *socket, const struct peer_address *to,
                                    struct bytes data)
{
    if (zmq_send(socket->transport.socket, to->bytes, to->size, ZMQ_SNDMORE | ZMQ_DONTWAIT) < 0)
        return zmq_errno() == EHOSTUNREACH ? SEND_DISCONNECTED : SEND_NO_ROOM;
    zmq_send(socket->transport.socket, data.data, data.size, ZMQ_DONTWAIT);
    return SEND_QUEUED;
}

void leader_socket_report(const struct leader_socket *socket, cJSON *object, int64_t now_ns)
{
    cJSON_AddNumberToObject(object, "strangers", (double)socket->unknown_keys);
    cJSON *list = cJSON_AddArrayToObject(object, "failed_handshakes");
    for (int i = 0; i < LISTED_FAILURES; i++)
        if (now_ns < socket->failures[i].listed_until_ns)
            cJSON_AddItemToArray(list, cJSON_CreateString(socket->failures[i].reason));
}
