#include "vissys/cluster/transport.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "vissys/base/memory.h"

enum {
    SEND_QUEUE = 64,
    RECEIVE_QUEUE = 128,
    CONNECT_TIMEOUT_MS = 1000,
    UNACKNOWLEDGED_TIMEOUT_MS = 3000,
    KEEPALIVE_EVERY_S = 1,
};

bool transport_set_option(void *socket, int option, int value)
{
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

/* The queues' limits bound our memory, whatever the other side does. ZMTP heartbeats must stay off beside
 * them: when a connection breaks while its receive queue is full, libzmq 4.3 marks it as failed, and its
 * heartbeat timer then writes to it and aborts ("!_io_error" in stream_engine_base.cpp). TCP finds dead links
 * instead. */
static bool set_options(void *socket, const struct transport_desc *desc)
{
    const int options[][2] = {
        {ZMQ_LINGER, 0},
        {ZMQ_SNDHWM, SEND_QUEUE},
        {ZMQ_RCVHWM, RECEIVE_QUEUE},
        {ZMQ_TCP_MAXRT, UNACKNOWLEDGED_TIMEOUT_MS},
        {ZMQ_TCP_KEEPALIVE, true},
        {ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_EVERY_S},
        {ZMQ_TCP_KEEPALIVE_INTVL, KEEPALIVE_EVERY_S},
        {ZMQ_CONNECT_TIMEOUT, CONNECT_TIMEOUT_MS},
        {ZMQ_HANDSHAKE_IVL, HANDSHAKE_TIMEOUT_MS},
        {ZMQ_IPV6, strchr(desc->endpoint, '[') != NULL},
    };
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (!transport_set_option(socket, options[i][0], options[i][1]))
            return false;
    return zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &desc->largest_message, sizeof desc->largest_message) == 0;
}

static bool open_monitor(struct transport *transport, const struct transport_desc *desc)
{
    static atomic_uint monitors; /* libzmq frees a name some time after its socket is closed */
    char name[40];
    snprintf(name, sizeof name, "inproc://monitor-%u", monitors++);
    transport->monitor = zmq_socket(desc->context, ZMQ_PAIR);
    /* With no limit, since libzmq's own thread would wait for room. Its users take all events each time. */
    return transport_set_option(transport->monitor, ZMQ_RCVHWM, 0) &&
           transport_set_option(transport->monitor, ZMQ_LINGER, 0) &&
           zmq_socket_monitor(transport->socket, name, desc->events) == 0 &&
           zmq_connect(transport->monitor, name) == 0;
}

bool transport_open(struct transport *transport, const struct transport_desc *desc)
{
    *transport = (struct transport){.socket = zmq_socket(desc->context, desc->type)};
    zmq_msg_init(&transport->frame);
    return transport->socket && set_options(transport->socket, desc) &&
           (!desc->events || open_monitor(transport, desc));
}

void transport_close(struct transport *transport)
{
    if (!transport->socket)
        return;
    if (transport->monitor) {
        zmq_socket_monitor(transport->socket, NULL, 0);
        zmq_close(transport->monitor);
    }
    zmq_msg_close(&transport->frame);
    zmq_close(transport->socket);
    *transport = (struct transport){0};
}

void transport_wait(struct transport *transport, void *other_socket, int wake_fd, int timeout_ms)
{
    void *sockets[] = {transport->socket, transport->monitor, other_socket};
    zmq_pollitem_t items[1 + COUNT_OF(sockets)] = {{.fd = wake_fd, .events = ZMQ_POLLIN}};
    int count = 1;
    for (size_t i = 0; i < COUNT_OF(sockets); i++)
        if (sockets[i])
            items[count++] = (zmq_pollitem_t){.socket = sockets[i], .events = ZMQ_POLLIN};
    zmq_poll(items, count, timeout_ms);
}

bool transport_receive(struct transport *transport, struct bytes *out)
{
    zmq_msg_t *frame = &transport->frame;
    if (!transport->socket || zmq_msg_recv(frame, transport->socket, ZMQ_DONTWAIT) < 0)
        return false;
    bool single = !zmq_msg_more(frame);
    while (zmq_msg_more(frame) && zmq_msg_recv(frame, transport->socket, ZMQ_DONTWAIT) >= 0)
        continue;
    *out = (struct bytes){zmq_msg_data(frame), single ? zmq_msg_size(frame) : 0};
    return true;
}

/* An event is a frame with its kind and value, and one with the endpoint, which we know. */
bool transport_next_event(struct transport *transport, struct transport_event *out)
{
    uint16_t kind;
    int32_t value;
    char frame[sizeof kind + sizeof value];
    if (!transport->monitor || zmq_recv(transport->monitor, frame, sizeof frame, ZMQ_DONTWAIT) < 0)
        return false;
    memcpy(&kind, frame, sizeof kind);
    memcpy(&value, frame + sizeof kind, sizeof value);
    *out = (struct transport_event){kind, value};
    zmq_recv(transport->monitor, frame, sizeof frame, ZMQ_DONTWAIT);
    return true;
}
