#include "vissys/cluster/transport.h"

#include "vissys/cluster/message.h"

static void set_options(void *socket, bool leads, bool ipv6)
{
    const int options[][2] = {{ZMQ_LINGER, 0},
                              {ZMQ_SNDHWM, 64},
                              {ZMQ_RCVHWM, 64},
                              {ZMQ_HEARTBEAT_IVL, 500},
                              {ZMQ_HEARTBEAT_TIMEOUT, 1500},
                              {ZMQ_CONNECT_TIMEOUT, 1000},
                              {ZMQ_HANDSHAKE_IVL, 3000},
                              {ZMQ_IPV6, ipv6},
                              {leads ? ZMQ_ROUTER_MANDATORY : ZMQ_IMMEDIATE, 1}};
    for (size_t i = 0; i < sizeof options / sizeof *options; i++)
        zmq_setsockopt(socket, options[i][0], &options[i][1], sizeof(int));
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &(int64_t){MESSAGE_MAX_SIZE}, sizeof(int64_t));
}

static bool set_keys(struct transport *transport, bool leads)
{
    const struct cluster_settings *settings = transport->settings;
    char public_key[CURVE_KEY_SIZE];
    if (zmq_setsockopt(transport->socket, ZMQ_CURVE_SECRETKEY, settings->secret_key, CURVE_KEY_SIZE) != 0)
        return false;
    if (!leads)
        return zmq_curve_public(public_key, settings->secret_key) == 0 &&
               zmq_setsockopt(transport->socket, ZMQ_CURVE_PUBLICKEY, public_key, CURVE_KEY_SIZE) == 0 &&
               zmq_setsockopt(transport->socket, ZMQ_CURVE_SERVERKEY, settings->peer_keys[0],
                              CURVE_KEY_SIZE) == 0;
    transport->authenticator = zmq_socket(transport->context, ZMQ_REP);
    zmq_setsockopt(transport->authenticator, ZMQ_LINGER, &(int){0}, sizeof(int));
    return zmq_bind(transport->authenticator, "inproc://zeromq.zap.01") == 0 &&
           zmq_setsockopt(transport->socket, ZMQ_CURVE_SERVER, &(int){1}, sizeof(int)) == 0;
}

bool transport_init(struct transport *transport, const struct cluster_settings *settings, struct error *err)
{
    bool leads = settings->role == CLUSTER_LEADER;
    *transport = (struct transport){.settings = settings, .context = zmq_ctx_new()};
    zmq_msg_init(&transport->frame);
    transport->socket = zmq_socket(transport->context, leads ? ZMQ_ROUTER : ZMQ_DEALER);
    set_options(transport->socket, leads, strchr(settings->endpoint, '['));
    if (settings->secret_key[0] && !set_keys(transport, leads))
        return fail(err, ERR_SYSTEM, "cluster: cannot use the CURVE keys: %s", zmq_strerror(zmq_errno()));
    return (leads ? zmq_bind : zmq_connect)(transport->socket, settings->endpoint) == 0 ||
           fail(err, ERR_SYSTEM, "cluster.endpoint: cannot %s %s: %s", leads ? "listen on" : "connect to",
                settings->endpoint, zmq_strerror(zmq_errno()));
}

void transport_finish(struct transport *transport)
{
    zmq_msg_close(&transport->frame);
    zmq_close(transport->socket);
    if (transport->authenticator)
        zmq_close(transport->authenticator);
    zmq_ctx_term(transport->context);
}

void transport_wait(struct transport *transport, int wake_fd, int timeout_ms)
{
    zmq_pollitem_t items[] = {{.fd = wake_fd, .events = ZMQ_POLLIN},
                              {transport->socket, .events = ZMQ_POLLIN},
                              {transport->authenticator, .events = ZMQ_POLLIN}};
    zmq_poll(items, transport->authenticator ? 3 : 2, timeout_ms);
}

/* CURVE proves which key a client holds; whether that key may enter is ours to say (ZeroMQ RFC 27). */
static void authenticate(struct transport *transport)
{
    enum { REQUEST_ID = 1, KEY = 6, FRAMES };
    uint8_t frames[FRAMES][64];
    int sizes[FRAMES] = {0};
    for (int i = 0; i < FRAMES; i++)
        if ((sizes[i] = zmq_recv(transport->authenticator, frames[i], sizeof frames[i], ZMQ_DONTWAIT)) < 0)
            return;
    char key[CURVE_KEY_SIZE];
    bool known = false;
    for (int i = 0; sizes[KEY] == 32 && i < transport->settings->peer_key_count; i++)
        known |= strcmp(zmq_z85_encode(key, frames[KEY], 32), transport->settings->peer_keys[i]) == 0;
    transport->unknown_keys += !known;
    zmq_send(transport->authenticator, "1.0", 3, ZMQ_SNDMORE);
    zmq_send(transport->authenticator, frames[REQUEST_ID], (size_t)clamp_int(sizes[REQUEST_ID], 0, 64),
             ZMQ_SNDMORE);
    zmq_send(transport->authenticator, known ? "200" : "400", 3, ZMQ_SNDMORE);
    for (int empty = 2; empty >= 0; empty--)
        zmq_send(transport->authenticator, "", 0, empty ? ZMQ_SNDMORE : 0);
}

bool transport_receive(struct transport *transport, struct peer_address *out_from, struct bytes *out)
{
    if (transport->authenticator)
        authenticate(transport);
    if (transport->settings->role == CLUSTER_LEADER) {
        int size = zmq_recv(transport->socket, out_from->bytes, sizeof out_from->bytes, ZMQ_DONTWAIT);
        if (size < 0)
            return false;
        out_from->size = (size_t)clamp_int(size, 0, sizeof out_from->bytes);
    }
    int frames = 0;
    while (zmq_msg_recv(&transport->frame, transport->socket, ZMQ_DONTWAIT) >= 0 && ++frames &&
           zmq_msg_more(&transport->frame))
        continue;
    *out = (struct bytes){zmq_msg_data(&transport->frame), frames == 1 ? zmq_msg_size(&transport->frame) : 0};
    return frames > 0;
}

bool transport_send(struct transport *transport, const struct peer_address *to, struct bytes data)
{
    if (to && zmq_send(transport->socket, to->bytes, to->size, ZMQ_SNDMORE | ZMQ_DONTWAIT) < 0)
        return zmq_errno() != EHOSTUNREACH;
    zmq_send(transport->socket, data.data, data.size, ZMQ_DONTWAIT);
    return true;
}
