/* The protocol that the settings chose. The one place that knows them all. */
#pragma once

#include "vissys/config/settings/host_settings.h"
#include "vissys/hosts/cigi/session.h"
#include "vissys/hosts/udp.h"

struct protocol;

struct protocol *protocol_create(const struct host_settings *settings, struct host_state *state,
                                 struct host_counters *counters);
void protocol_destroy(struct protocol **protocol);

void protocol_set_world(struct protocol *protocol, const struct terrain *terrain,
                        const struct scenery *scenery);

/* False for a datagram that is not a valid message. */
bool protocol_receive(struct protocol *protocol, const struct datagram *datagram, bool new_sender);

/* Once a frame. If the first returns true, the host is due a message, which the second writes. */
bool protocol_begin_frame(struct protocol *protocol, double scene_time_s);
size_t protocol_write_frame(struct protocol *protocol, int64_t now_ns, uint8_t out[UDP_MAX_DATAGRAM]);

/* Plain values, so that another thread can report them. */
struct protocol_status {
    const char *name;
    bool has_cigi;
    struct cigi_status cigi;
};

struct protocol_status protocol_status(const struct protocol *protocol);
void protocol_report(const struct protocol_status *status, cJSON *object);
