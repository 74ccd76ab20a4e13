#include "vissys/frame/renderer_end.h"

#include <poll.h>
#include <sys/eventfd.h>

enum { BEAT_MS = 50 };

bool renderer_end_init(struct renderer_end *end, struct error *err)
{
    if (!shared_memory_map(&end->request_memory, RENDERER_FD_REQUESTS, false, err) ||
        !shared_memory_map(&end->result_memory, RENDERER_FD_RESULTS, true, err))
        return fail(err, ERR_USAGE, "the renderer is started by 'vissys run', not by hand");
    end->requests = end->request_memory.data;
    end->results = end->result_memory.data;
    if (end->requests->version != CONTRACT_VERSION || end->requests->size != sizeof *end->requests)
        return fail(err, ERR_SYSTEM,
                    "the daemon is another build of vissys, with contract %u to this one's %d",
                    end->requests->version, CONTRACT_VERSION);
    return true;
}

void renderer_end_finish(struct renderer_end *end)
{
    shared_memory_finish(&end->request_memory);
    shared_memory_finish(&end->result_memory);
}

static bool find_buffer(struct renderer_end *end)
{
    for (end->buffer = 0; end->buffer < FRAME_BUFFERS; end->buffer++) {
        end->grant = end->requests->grants[end->buffer];
        if (end->grant != 0 && end->results->buffers[end->buffer].grant != end->grant)
            return true;
    }
    return false;
}

/* A copy that the daemon wrote into meanwhile is thrown away; its wake-up brings us back. */
static bool copy_request(struct renderer_end *end, int64_t served_serial)
{
    unsigned sequence = end->requests->sequence;
    if (sequence % 2 != 0 || end->requests->request.ticket.serial == served_serial)
        return false;
    memcpy(&end->request, &end->requests->request, sizeof end->request);
    atomic_thread_fence(memory_order_acquire);
    return end->requests->sequence == sequence;
}

void renderer_end_await_job(struct renderer_end *end)
{
    int64_t served_serial = end->request.ticket.serial;
    while (!find_buffer(end) || !copy_request(end, served_serial)) {
        if (poll(&(struct pollfd){.fd = RENDERER_FD_WAKE, .events = POLLIN}, 1, BEAT_MS) > 0)
            eventfd_read(RENDERER_FD_WAKE, &(eventfd_t){0});
        end->results->pulse.beats++;
    }
    for (int i = 0; i < end->requests->layout.channel_count; i++)
        end->frames[i] = result_memory_frame(end->results, &end->requests->layout, end->buffer, i);
}

void renderer_end_publish(struct renderer_end *end, const struct render_result *result)
{
    struct render_result *shared = &end->results->buffers[end->buffer].result;
    *shared = *result;
    end->results->buffers[end->buffer].checksum =
        result_checksum(shared, end->frames, end->requests->layout.channel_count);
    end->results->buffers[end->buffer].grant = end->grant;
}
