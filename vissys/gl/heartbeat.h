/* Waits for the GPU that give signs of life, so that a slow renderer is not taken for a hung one. */
#pragma once

#include <stdatomic.h>

#include "vissys/gl/gl.h"

struct heartbeat {
    atomic_uint *beats;     /* counts the waits that have ended */
    atomic_uint *gpu_waits; /* counts up during one */
    GLsync last_draw;
};

/* Waits for a fence, and deletes it. The heartbeat may be NULL. */
void heartbeat_wait(struct heartbeat *heartbeat, GLsync fence);
/* Waits for the draw before the last, which keeps the GPU fed and its queue short. */
void heartbeat_pace(struct heartbeat *heartbeat);
void heartbeat_finish(struct heartbeat *heartbeat);

static inline GLsync gl_fence(void)
{
    return glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
}
