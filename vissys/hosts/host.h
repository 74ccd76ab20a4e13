/* The host simulator's side of the daemon. Sockets and terrain queries have a thread of their own. */
#pragma once

#include "vissys/config/settings/host_settings.h"
#include "vissys/world/scenery.h"

/* What the host's requests are served from. */
struct host_world {
    const struct terrain *terrain;
    const struct scenery *scenery;
};

struct host;

/* Binds the sockets, and stays silent until the first host_update(). */
struct host *host_create(const struct host_settings *settings, struct host_world world, struct error *err);
void host_destroy(struct host **host);

/* Returns once the old world is no longer in use. Not for the frame loop. */
void host_set_world(struct host *host, struct host_world world);

/* For the frame loop, which they never keep waiting and for which they allocate nothing. */

/* Once a slot, as it begins and some time before host_update(): has a Start of Frame sent. */
void host_start_frame(struct host *host, int64_t now_ns);

struct host_news {
    bool flying;        /* the host has placed the vehicle */
    bool silent;        /* and has stopped sending since */
    int64_t arrival_ns; /* of the newest pose */
    uint32_t jumps;     /* a running count, which changes whenever the host makes the vehicle jump */
};

/* Lays what the host has said over the state, predicted to the display time. The caller fills the state
 * afresh from the rig for each call. */
struct host_news host_update(struct host *host, int64_t display_ns, struct world_state *state);

/* Adds the `host` object's fields to a report. Any thread. */
void host_report(struct host *host, cJSON *object);
