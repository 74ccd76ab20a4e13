#include "vissys/gl/heartbeat.h"

#include "vissys/base/clock.h"

static const GLuint64 SIGN_EVERY_NS = 50 * NS_PER_MS;

void heartbeat_wait(struct heartbeat *heartbeat, GLsync fence)
{
    while (fence && glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, SIGN_EVERY_NS) == GL_TIMEOUT_EXPIRED)
        if (heartbeat)
            ++*heartbeat->gpu_waits;
    glDeleteSync(fence);
    if (heartbeat)
        ++*heartbeat->beats;
}

void heartbeat_pace(struct heartbeat *heartbeat)
{
    GLsync earlier = heartbeat->last_draw;
    heartbeat->last_draw = gl_fence();
    heartbeat_wait(heartbeat, earlier);
}

void heartbeat_finish(struct heartbeat *heartbeat)
{
    if (heartbeat->last_draw)
        glDeleteSync(heartbeat->last_draw);
    heartbeat->last_draw = NULL;
}
