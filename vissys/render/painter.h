/* Draws frames: the renderer's whole job, for stills and for the child process alike. */
#pragma once

#include "channels/frame.h"
#include "vissys/scene/scenery.h"

struct painter;

struct painter_desc {
    const struct terrain *terrain; /* both must outlive the painter */
    const struct scenery *scenery;
    struct frame_capacity capacity; /* of the largest frame */
    atomic_uint *heartbeat;         /* may be NULL */
};

struct painter *painter_create(const struct painter_desc *desc, struct error *err);
void painter_destroy(struct painter **painter);

/* Draws each frame's view, which the caller has set, and fills in the rest of it. All show the same instant.
 * With `lift_movers`, things that move go in their own layer. */
bool painter_paint(struct painter *painter, const struct world_state *state, struct frame *const *frames,
                   int frame_count, bool lift_movers, struct error *err);
