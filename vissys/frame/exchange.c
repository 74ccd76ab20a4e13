#include "vissys/frame/exchange.h"

/* Returns the size of the whole, and once there is memory, finds the frames in it. */
static size_t lay_out(struct exchange *exchange)
{
    size_t size = sizeof *exchange->shared;
    exchange->shared = exchange->memory.data;
    for (int slot = 0; slot < HANDOFF_SLOTS; slot++)
        for (int i = 0; i < exchange->layout.channel_count; i++) {
            if (exchange->shared)
                exchange->frames[slot][i] = (struct frame *)((char *)exchange->memory.data + size);
            size += frame_size(exchange->layout.capacities[i]);
        }
    return size;
}

bool exchange_init(struct exchange *exchange, const struct exchange_layout *layout, struct error *err)
{
    *exchange = (struct exchange){.layout = *layout};
    if (!shared_memory_init(&exchange->memory, "vissys-frames", lay_out(exchange), err))
        return false;
    lay_out(exchange);
    exchange->shared->layout = *layout;
    sem_init(&exchange->shared->wake, true, 0);
    handoff_init(&exchange->shared->request_handoff);
    handoff_init(&exchange->shared->result_handoff);
    return true;
}

bool exchange_join(struct exchange *exchange, int fd, struct error *err)
{
    *exchange = (struct exchange){0};
    if (!shared_memory_map(&exchange->memory, fd, true, err))
        return false;
    struct exchange_shared *shared = exchange->memory.data;
    if (exchange->memory.size < sizeof *shared)
        return fail(err, ERR_USAGE, "the renderer is started by 'vissys run', not by hand");
    exchange->layout = shared->layout;
    lay_out(exchange);
    handoff_resume_reading(&shared->request_handoff);
    handoff_resume_writing(&shared->result_handoff);
    return true;
}

void exchange_finish(struct exchange *exchange)
{
    shared_memory_finish(&exchange->memory);
}
