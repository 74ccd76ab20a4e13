/* The daemon's end of the renderer: requests out, frames in, and a thread that replaces the process when it
 * crashes or hangs. */
#pragma once

#include "vissys/frame/exchange.h"
#include "vissys/world/scene.h"

struct supervisor;

struct supervisor_desc {
    const struct scene *scene; /* must outlive the renderer */
    struct exchange_layout layout;
    double hang_after_s;
    bool urgent; /* nothing is on show yet, so its first frame need not give way */
    /* Above 0 on a virtual clock. There is then no thread: the calls below wait for the real process, and
     * pretend that every frame took this long. */
    int64_t virtual_frame_ns;
};

struct supervisor *supervisor_create(const struct supervisor_desc *desc, struct error *err);
void supervisor_destroy(struct supervisor **renderer);

/* On the real clock, none of the following waits or allocates. One thread at a time. */

/* Fill it in, then submit it. A newer request replaces one that has not been started. */
struct render_request *supervisor_next_request(struct supervisor *renderer);
void supervisor_submit(struct supervisor *renderer, int64_t now_ns);

/* The newest result, or NULL if there is nothing new. It and its frames stay until the next is taken. */
const struct render_result *supervisor_take(struct supervisor *renderer, int64_t now_ns);
const struct frame *supervisor_frame(const struct supervisor *renderer, int index);

/* Injects a fault. False if there is no process just now. */
bool supervisor_signal(struct supervisor *renderer, int signal_number);

/* Any thread. */
struct renderer_health {
    int pid; /* 0 between two processes */
    int deaths, restarts;
};

struct renderer_health supervisor_health(const struct supervisor *renderer);

bool supervisor_is_virtual(const struct supervisor *renderer);

/* After a death: what the process said, if anything. */
void supervisor_explain_death(const struct supervisor *renderer, struct error *err);
