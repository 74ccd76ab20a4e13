/* The renderer's end of the contract. A new renderer picks up wherever the one before it died. */
#pragma once

#include "vissys/base/memory.h"
#include "vissys/frame/contract.h"

struct renderer_end {
    struct shared_memory request_memory, result_memory;
    const struct request_memory *requests;
    struct result_memory *results;
    int wake_fd;
    /* The job in hand. */
    struct render_request request;
    int buffer;
    uint64_t grant;
    struct frame *frames[DISPLAY_MAX_CHANNELS];
};

/* Takes over descriptors such as daemon_end_fds() gives. Finish it even after a failure. */
bool renderer_end_init(struct renderer_end *end, const int fds[3], struct error *err);
void renderer_end_finish(struct renderer_end *end);

/* Call these round the first use of the shared images. The first is false if the last two renderers both died
 * between them. */
bool renderer_end_begin_import(struct renderer_end *end);
void renderer_end_finish_import(struct renderer_end *end);

/* Waits for a request that this process has not served, and for a buffer to draw it in. */
void renderer_end_await_job(struct renderer_end *end);
void renderer_end_publish(struct renderer_end *end, const struct render_result *result);
