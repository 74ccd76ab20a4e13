/* The daemon's end of the contract. One thread at a time unless noted; nothing waits or allocates. */
#pragma once

#include "vissys/frame/contract.h"

struct daemon_end;

struct daemon_end *daemon_end_create(const struct frame_layout *layout, struct error *err);
void daemon_end_destroy(struct daemon_end **end);
/* RENDERER_FD_REQUESTS, _RESULTS and _WAKE. */
void daemon_end_fds(const struct daemon_end *end, int out_fds[3]);

/* Gives the request its serial. It replaces one that has not been started. */
void daemon_end_send(struct daemon_end *end, struct render_request *request);
/* Whether the last request has its result waiting. */
bool daemon_end_is_answered(const struct daemon_end *end);
/* No result of the requests so far will be delivered. */
void daemon_end_forget_requests(struct daemon_end *end);

/* Checked copies, but for the planes: those are only pixels, of a size that has been checked. */
struct delivery {
    struct render_result result;
    int buffer;
    struct frame *frames[DISPLAY_MAX_CHANNELS];
    const unsigned char *planes[DISPLAY_MAX_CHANNELS];
};

/* The newest sound result, or NULL. Follow it with one of the next two. */
const struct delivery *daemon_end_receive(struct daemon_end *end);
/* It stays until the next is kept, and the one before goes back to the renderer. */
void daemon_end_keep(struct daemon_end *end);
void daemon_end_discard(struct daemon_end *end);

/* Whether the renderer has damaged the results since this was last asked. */
bool daemon_end_take_damage(struct daemon_end *end);
/* What a dead renderer said, if anything. */
bool daemon_end_failure(const struct daemon_end *end, struct error *out);

struct renderer_counts {
    unsigned beats, gpu_waits, frames;
};

/* These two suit any thread. The first is for the moment between two renderers. */
void daemon_end_forget_damage(struct daemon_end *end);
struct renderer_counts daemon_end_counts(const struct daemon_end *end);
