#include "vissys/hosts/protocol.h"

#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/hosts/native_fdm/session.h"

/* All but one are NULL. */
struct protocol {
    struct cigi *cigi;
    struct native_fdm *native_fdm;
};

struct protocol *protocol_create(const struct host_settings *settings, struct host_state *state,
                                 struct host_counters *counters)
{
    struct protocol *protocol = allocate(1, sizeof *protocol);
    if (settings->protocol == HOST_CIGI)
        protocol->cigi = cigi_create(state, counters, settings->extrapolate_s);
    else
        protocol->native_fdm = native_fdm_create(state, counters, settings->extrapolate_s);
    return protocol;
}

void protocol_destroy(struct protocol **protocol)
{
    if (!*protocol)
        return;
    cigi_destroy(&(*protocol)->cigi);
    native_fdm_destroy(&(*protocol)->native_fdm);
    free(*protocol);
    *protocol = NULL;
}

void protocol_set_world(struct protocol *protocol, const struct terrain *terrain,
                        const struct scenery *scenery)
{
    if (protocol->cigi)
        cigi_set_world(protocol->cigi, terrain, scenery);
}

bool protocol_receive(struct protocol *protocol, const struct datagram *datagram, bool new_sender)
{
    if (protocol->cigi)
        return cigi_receive(protocol->cigi, datagram->bytes, datagram->size, datagram->arrival_ns,
                            new_sender);
    return native_fdm_receive(protocol->native_fdm, datagram->bytes, datagram->size, datagram->arrival_ns);
}

bool protocol_begin_frame(struct protocol *protocol, double scene_time_s)
{
    if (!protocol->cigi)
        return false;
    cigi_begin_frame(protocol->cigi, scene_time_s);
    return true;
}

size_t protocol_write_frame(struct protocol *protocol, int64_t now_ns, uint8_t out[UDP_MAX_DATAGRAM])
{
    return cigi_write_frame(protocol->cigi, now_ns, out);
}

struct protocol_status protocol_status(const struct protocol *protocol)
{
    if (protocol->cigi)
        return (struct protocol_status){
            .name = "cigi", .has_cigi = true, .cigi = cigi_status(protocol->cigi)};
    return (struct protocol_status){.name = "flightgear"};
}

void protocol_report(const struct protocol_status *status, cJSON *object)
{
    if (status->has_cigi)
        cigi_report(&status->cigi, object);
}
