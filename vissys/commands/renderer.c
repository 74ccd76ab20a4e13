/* The child process: paints the newest request, again and again, until it is killed. */
#include <sys/prctl.h>

#include "vissys/base/clock.h"
#include "vissys/commands/command.h"
#include "vissys/daemon/supervisor/child.h"
#include "vissys/frame/exchange.h"
#include "vissys/gl/headless.h"
#include "vissys/gl/software.h"
#include "vissys/renderer/renderer.h"

static const int64_t BEAT_NS = 50 * NS_PER_MS;

/* A request that the renderer before us died on is taken up again, unless a newer one is there. */
static const struct render_request *await_request(struct exchange_shared *shared)
{
    while (!handoff_take(&shared->request_handoff) && !shared->request_open) {
        struct timespec limit = timespec_from_ns(clock_now_ns() + BEAT_NS);
        sem_clockwait(&shared->wake, CLOCK_MONOTONIC, &limit);
        shared->heartbeat++;
    }
    shared->request_open = true;
    return &shared->requests[shared->request_handoff.reading];
}

static void dawdle(struct exchange_shared *shared, int64_t until_ns)
{
    for (int64_t now_ns; (now_ns = clock_now_ns()) < until_ns; shared->heartbeat++)
        clock_sleep_until(now_ns + BEAT_NS < until_ns ? now_ns + BEAT_NS : until_ns);
}

static bool paint_next(struct exchange *exchange, struct renderer *renderer, struct error *err)
{
    struct exchange_shared *shared = exchange->shared;
    const struct render_request *request = await_request(shared);
    int64_t start_ns = clock_now_ns();
    int slot = shared->result_handoff.writing, count = exchange->layout.channel_count;
    for (int i = 0; i < count; i++)
        exchange->frames[slot][i]->view = request->views[i];
    if (!renderer_draw(renderer, &request->state, exchange->frames[slot], count, true, err))
        return false;

    int64_t end_ns = clock_now_ns();
    dawdle(shared, end_ns + request->delay_ns);
    shared->results[slot] = (struct render_result){request->ticket, end_ns - start_ns, request->delay_ns};
    handoff_publish(&shared->result_handoff);
    shared->request_open = false;
    shared->frames_published++;
    return true;
}

static void serve(struct exchange *exchange, struct error *err)
{
    struct terrain *terrain = terrain_map(RENDERER_FD_TERRAIN, err);
    struct scenery *scenery = terrain ? scenery_map(RENDERER_FD_SCENERY, err) : NULL;
    struct gl_headless *context = scenery ? gl_headless_create(err) : NULL;
    struct renderer_desc desc = {
        .terrain = terrain, .scenery = scenery, .heartbeat = &exchange->shared->heartbeat};
    for (int i = 0; i < exchange->layout.channel_count; i++)
        desc.capacity = frame_capacity_union(desc.capacity, exchange->layout.capacities[i]);
    struct renderer *renderer = context ? renderer_create(&desc, err) : NULL;

    exchange->shared->draws_on_cpu = context && gl_is_software();
    bool painting = renderer && paint_next(exchange, renderer, err);
    child_step_back();
    while (painting)
        painting = paint_next(exchange, renderer, err);

    renderer_destroy(&renderer);
    gl_headless_destroy(&context);
    scenery_destroy(&scenery);
    terrain_destroy(&terrain);
}

static bool run(int argc, char **argv, struct error *err)
{
    struct exchange exchange;
    prctl(PR_SET_NAME, "vissys-renderer");
    if (!command_parse(argc, argv, &(struct arguments_spec){0}, err) ||
        !exchange_join(&exchange, RENDERER_FD_EXCHANGE, err))
        return false;
    serve(&exchange, err);
    exchange.shared->failure = *err;
    exchange_finish(&exchange);
    return error_prefix(err, "renderer");
}

const struct command command_renderer = {
    .name = "renderer",
    .help = "The daemon's child process. 'vissys run' starts it.\n",
    .run = run,
};
