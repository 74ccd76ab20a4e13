/* The daemon's end of the renderer: requests out, frames in, and a thread that replaces the process when it
 * crashes or hangs. */
#pragma once

#include "vissys/render/exchange.h"
#include "vissys/scene/scene.h"

struct renderer;

struct renderer_desc {
    const struct scene *scene; /* must outlive the renderer */
    struct exchange_layout layout;
    double hang_after_s;
    bool urgent; /* nothing is on show yet, so its first frame need not give way */
    /* Above 0 on a virtual clock. There is then no thread: the calls below wait for the real process, and
     * pretend that every frame took this long. */
    int64_t virtual_frame_ns;
};

struct renderer *renderer_create(const struct renderer_desc *desc, struct error *err);
void renderer_destroy(struct renderer **renderer);

/* On the real clock, none of the following waits or allocates. One thread at a time. */

/* Fill it in, then submit it. A newer request replaces one that has not been started. */
struct render_request *renderer_next_request(struct renderer *renderer);
void renderer_submit(struct renderer *renderer, int64_t now_ns);

/* The newest result, or NULL if there is nothing new. It and its frames stay until the next is taken. */
const struct render_result *renderer_take(struct renderer *renderer, int64_t now_ns);
const struct frame *renderer_frame(const struct renderer *renderer, int index);

/* Injects a fault. False if there is no process just now. */
bool renderer_signal(struct renderer *renderer, int signal_number);

/* Any thread. */
struct renderer_health {
    int pid; /* 0 between two processes */
    int deaths, restarts;
};

struct renderer_health renderer_health(const struct renderer *renderer);

bool renderer_is_virtual(const struct renderer *renderer);

/* After a death: what the process said, if anything. */
void renderer_explain_death(const struct renderer *renderer, struct error *err);
