/* The daemon's and the renderer's end of the contract, in one process. */
#pragma once

#include "vissys/frame/daemon_end.h"
#include "vissys/frame/renderer_end.h"

struct both_ends {
    struct daemon_end *daemon;
    struct renderer_end renderer;
};

struct both_ends *both_ends_create(const struct frame_layout *layout);
void both_ends_destroy(struct both_ends **ends);

/* Sends a request and takes it up. The renderer's frames then have the view, and are ready to be published.
 */
struct render_result both_ends_begin_job(struct both_ends *ends, const struct view *view,
                                         enum frame_transport transport);
