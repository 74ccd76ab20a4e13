#include "vissys/frame/renderer_end.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum { BEAT_MS = 50 };
/* Unlike likely rubbish. */
static const uint64_t FIRST_IMPORT = 0x696d706f72740001, SECOND_IMPORT = 0x696d706f72740002;

bool renderer_end_init(struct renderer_end *end, const int fds[3], struct error *err)
{
    end->wake_fd = fds[2];
    if (!shared_memory_map(&end->request_memory, fds[0], false, err) ||
        !shared_memory_map(&end->result_memory, fds[1], true, err))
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
    if (end->requests)
        close(end->wake_fd);
    shared_memory_finish(&end->request_memory);
    shared_memory_finish(&end->result_memory);
}

bool renderer_end_begin_import(struct renderer_end *end)
{
    uint64_t *mark = &end->results->import_mark;
    if (*mark == SECOND_IMPORT)
        return false;
    *mark = *mark == FIRST_IMPORT ? SECOND_IMPORT : FIRST_IMPORT;
    return true;
}

void renderer_end_finish_import(struct renderer_end *end)
{
    end->results->import_mark = 0;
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
        if (poll(&(struct pollfd){.fd = end->wake_fd, .events = POLLIN}, 1, BEAT_MS) > 0)
            eventfd_read(end->wake_fd, &(eventfd_t){0});
        end->results->pulse.beats++;
    }
    for (int i = 0; i < end->requests->layout.channel_count; i++)
        end->frames[i] = result_memory_frame(end->results, &end->requests->layout, end->buffer, i);
}

void renderer_end_publish(struct renderer_end *end, const struct render_result *result)
{
    struct render_result *shared = &end->results->buffers[end->buffer].result;
    *shared = *result;
    if (result->transport != TRANSPORT_TRIAL)
        end->results->failure.code = ERR_NONE;
    end->results->buffers[end->buffer].checksum =
        result_checksum(shared, end->frames, end->requests->layout.channel_count);
    end->results->buffers[end->buffer].grant = end->grant;
}
