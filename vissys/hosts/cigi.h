/* The image generator's side of CIGI 3.0 to 3.3. Knows neither sockets nor clocks. */
#pragma once

#include "vissys/hosts/situation.h"
#include "vissys/hosts/tally.h"
#include "vissys/world/scenery.h"

enum { CIGI_MAX_MESSAGE = 65504, CIGI_MAX_PERIODIC = 1024, CIGI_MAX_ANSWERS = 8192 };

struct cigi;

/* The host's word goes into the situation. Poses are extrapolated for `reach_s`. */
struct cigi *cigi_create(struct situation *situation, struct tally *tally, double reach_s);
void cigi_destroy(struct cigi **cigi);

/* What clamping and answers use. The scenery may be NULL. */
void cigi_set_world(struct cigi *cigi, const struct terrain *terrain, const struct scenery *scenery);

/* False for a datagram that does not begin as a CIGI 3 message. A new sender's frame numbers are not
 * compared with the last one's. */
bool cigi_receive(struct cigi *cigi, const uint8_t *data, size_t size, int64_t arrival_ns, bool new_sender);

/* Once a frame, in this order. The first answers the periodic requests that are due. The second writes Start
 * of Frame and the waiting answers, and returns their size. */
void cigi_begin_frame(struct cigi *cigi, double scene_time_s);
size_t cigi_write_frame(struct cigi *cigi, int64_t now_ns, uint8_t out[CIGI_MAX_MESSAGE]);

/* Plain values, for reports. */
struct cigi_status {
    int minor_version, mode, database;
    int entities, periodic_requests;
};

struct cigi_status cigi_status(const struct cigi *cigi);
