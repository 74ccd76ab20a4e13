#include "vissys/cluster/mechanism_probe.h"

#include <string.h>
#include <sys/param.h>

enum { SIGNATURE_END = 9, MAJOR_VERSION = 10, MINOR_VERSION = 11, MECHANISM = 12 }; /* places in a greeting */
enum { SIGNATURE_FIRST_BYTE = 0xff, SIGNATURE_LAST_BYTE = 0x7f, ZMTP_VERSION = 3, ROUTING_ID_SIZE = 256 };

void mechanism_probe_start(struct mechanism_probe *probe, void *context, const char *endpoint, bool encrypted)
{
    const struct transport_desc desc = {
        .context = context, .type = ZMQ_STREAM, .endpoint = endpoint, .largest_message = -1};
    *probe = (struct mechanism_probe){.encrypted = encrypted};
    if (!transport_open(&probe->transport, &desc) ||
        !transport_set_option(probe->transport.socket, ZMQ_RECONNECT_IVL, -1) ||
        zmq_connect(probe->transport.socket, endpoint) != 0)
        mechanism_probe_stop(probe);
}

void mechanism_probe_stop(struct mechanism_probe *probe)
{
    transport_close(&probe->transport);
}

static void send_greeting(struct mechanism_probe *probe, struct bytes routing_id, size_t start, size_t end)
{
    uint8_t greeting[GREETING_SIZE] = {
        SIGNATURE_FIRST_BYTE, [SIGNATURE_END] = SIGNATURE_LAST_BYTE, [MAJOR_VERSION] = ZMTP_VERSION};
    const char *name = probe->encrypted ? "CURVE" : "NULL";
    memcpy(greeting + MECHANISM, name, strlen(name) + 1);
    if (zmq_send(probe->transport.socket, routing_id.data, routing_id.size, ZMQ_SNDMORE | ZMQ_DONTWAIT) >= 0)
        zmq_send(probe->transport.socket, greeting + start, end - start, ZMQ_DONTWAIT);
}

/* We name our mechanism only after it has named its own, so it cannot hang up before. It then learns ours,
 * and can report a mismatch too. */
static void take_bytes(struct mechanism_probe *probe, struct bytes routing_id, struct bytes bytes)
{
    if (bytes.size == 0 && probe->received == 0) { /* the connection is made */
        send_greeting(probe, routing_id, 0, MINOR_VERSION);
        return;
    }
    size_t taken = MIN(bytes.size, GREETING_SIZE - probe->received);
    if (taken == 0)
        return;
    memcpy(probe->greeting + probe->received, bytes.data, taken);
    probe->received += taken;
    if (probe->received == GREETING_SIZE)
        send_greeting(probe, routing_id, MINOR_VERSION, GREETING_SIZE);
}

static enum mechanism read_greeting(const struct mechanism_probe *probe)
{
    if (probe->received > 0 && (uint8_t)probe->greeting[0] != SIGNATURE_FIRST_BYTE)
        return MECHANISM_FOREIGN;
    if (probe->received < GREETING_SIZE)
        return MECHANISM_UNKNOWN;
    if (memcmp(probe->greeting + MECHANISM, "CURVE", sizeof "CURVE") == 0)
        return MECHANISM_CURVE;
    if (memcmp(probe->greeting + MECHANISM, "NULL", sizeof "NULL") == 0)
        return MECHANISM_NULL;
    return MECHANISM_FOREIGN;
}

enum mechanism mechanism_probe_poll(struct mechanism_probe *probe)
{
    while (probe->transport.socket && probe->received < GREETING_SIZE) {
        char routing_id[ROUTING_ID_SIZE];
        struct bytes bytes;
        int size = zmq_recv(probe->transport.socket, routing_id, sizeof routing_id, ZMQ_DONTWAIT);
        if (size < 0 || !transport_receive(&probe->transport, &bytes))
            break;
        take_bytes(probe, (struct bytes){routing_id, (size_t)size}, bytes);
    }
    return read_greeting(probe);
}
