/* The shared memory between the daemon and its renderer: requests go one way and frames the other. Both are
 * triple buffers, so neither side waits, and a frame is seen only once all its channels are whole. */
#pragma once

#include <semaphore.h>

#include "vissys/base/handoff.h"
#include "vissys/base/memory.h"
#include "vissys/frame/frame.h"
#include "vissys/world/world_state.h"

/* The descriptors that the renderer is started with. */
enum { RENDERER_FD_EXCHANGE = 3, RENDERER_FD_TERRAIN, RENDERER_FD_SCENERY, RENDERER_FD_END };

/* Comes back with the frames. */
struct render_ticket {
    int64_t issued_ns;
    uint32_t cut;
    double scale; /* of the scene's resolution */
};

struct render_request {
    struct render_ticket ticket;
    int64_t delay_ns; /* a fault to inject: the frame takes this much longer */
    struct view views[DISPLAY_MAX_CHANNELS];
    struct world_state state;
};

struct render_result {
    struct render_ticket ticket;
    int64_t work_ns, delay_ns;
};

struct exchange_layout {
    int channel_count;
    struct frame_capacity capacities[DISPLAY_MAX_CHANNELS];
};

struct exchange_shared {
    struct exchange_layout layout;
    sem_t wake; /* there is a request */
    atomic_uint heartbeat, frames_published;
    atomic_bool draws_on_cpu;
    bool request_open;    /* the renderer has taken one and not finished it */
    struct error failure; /* why the renderer gave up, if it did */
    struct handoff request_handoff, result_handoff;
    struct render_request requests[HANDOFF_SLOTS];
    struct render_result results[HANDOFF_SLOTS];
};

struct exchange {
    struct shared_memory memory;
    struct exchange_shared *shared;
    struct exchange_layout layout; /* a copy that the other side cannot damage */
    struct frame *frames[HANDOFF_SLOTS][DISPLAY_MAX_CHANNELS];
};

bool exchange_init(struct exchange *exchange, const struct exchange_layout *layout, struct error *err);
/* The renderer's end. It picks up where the renderer before it died. */
bool exchange_join(struct exchange *exchange, int fd, struct error *err);
void exchange_finish(struct exchange *exchange);
