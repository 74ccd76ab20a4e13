/* The image generator's side of CIGI. Knows neither sockets nor clocks. */
#pragma once

#include "vissys/hosts/cigi/packets.h"
#include "vissys/hosts/counters.h"
#include "vissys/hosts/host_state.h"
#include "vissys/world/scenery.h"

struct cigi;

/* What the host says goes into the state. Poses are extrapolated for `extrapolate_s`. */
struct cigi *cigi_create(struct host_state *state, struct host_counters *counters, double extrapolate_s);
void cigi_destroy(struct cigi **cigi);

/* What clamping and responses use. The scenery may be NULL. */
void cigi_set_world(struct cigi *cigi, const struct terrain *terrain, const struct scenery *scenery);

/* False for a datagram that does not begin as a CIGI 3 message. A new sender's frame numbers are not
 * compared with the last one's. */
bool cigi_receive(struct cigi *cigi, const uint8_t *data, size_t size, int64_t arrival_ns, bool new_sender);

/* Once a frame, in this order. The first serves the periodic requests that are due. The second writes Start
 * of Frame and the waiting responses, and returns their size. */
void cigi_begin_frame(struct cigi *cigi, double scene_time_s);
size_t cigi_write_frame(struct cigi *cigi, int64_t now_ns, uint8_t out[CIGI_MAX_MESSAGE]);

/* Plain values, so that another thread can report them. */
struct cigi_status {
    struct cigi_format format;
    enum cigi_mode mode;
    int database, entities, periodic_requests;
};

struct cigi_status cigi_status(const struct cigi *cigi);
void cigi_report(const struct cigi_status *status, cJSON *object);
