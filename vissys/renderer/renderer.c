#include "vissys/renderer/renderer.h"

#include <stdlib.h>

#include "vissys/renderer/export.h"
#include "vissys/renderer/pipeline.h"
#include "vissys/renderer/readback.h"

struct renderer {
    struct pipeline *pipeline;
    struct renderer_desc desc;
    struct readback *readback; /* made for the first frame that is copied */
};

struct renderer *renderer_create(const struct renderer_desc *desc, struct error *err)
{
    struct renderer *renderer = allocate(1, sizeof *renderer);
    renderer->desc = *desc;
    renderer->pipeline = pipeline_create(&(struct pipeline_desc){.terrain = desc->terrain,
                                                                 .scenery = desc->scenery,
                                                                 .max_width_px = desc->capacity.width_px,
                                                                 .max_height_px = desc->capacity.height_px,
                                                                 .heartbeat = desc->heartbeat},
                                         err);
    if (!renderer->pipeline)
        renderer_destroy(&renderer);
    return renderer;
}

void renderer_destroy(struct renderer **renderer)
{
    if (!*renderer)
        return;
    readback_destroy(&(*renderer)->readback);
    pipeline_destroy(&(*renderer)->pipeline);
    free(*renderer);
    *renderer = NULL;
}

static const struct render_context *draw_channel(struct renderer *renderer, struct frame *frame,
                                                 bool lift_movers)
{
    const struct render_context *drawn = pipeline_draw(renderer->pipeline, &frame->view, lift_movers);
    frame->eye = drawn->eye;
    frame->movers = drawn->movers;
    return drawn;
}

bool renderer_draw(struct renderer *renderer, const struct world_state *state, struct frame *const *frames,
                   int frame_count, bool lift_movers, struct error *err)
{
    if (!renderer->readback)
        renderer->readback = readback_create(renderer->desc.capacity, renderer->desc.heartbeat, err);
    if (!renderer->readback)
        return false;
    pipeline_prepare(renderer->pipeline, state);
    for (int i = 0; i < frame_count; i++) {
        const struct render_context *drawn = draw_channel(renderer, frames[i], lift_movers);
        readback_start(renderer->readback, frames[i], &drawn->target, drawn->mover_layer.target);
    }
    readback_flush(renderer->readback);
    return pipeline_check(renderer->pipeline, err);
}

bool renderer_draw_shared(struct renderer *renderer, const struct world_state *state,
                          struct frame *const *frames, int frame_count, struct frame_export *export,
                          int buffer, struct error *err)
{
    pipeline_prepare(renderer->pipeline, state);
    for (int i = 0; i < frame_count; i++) {
        const struct render_context *drawn = draw_channel(renderer, frames[i], true);
        frame_export_channel(export, buffer, i, frames[i], &drawn->target, drawn->mover_layer.target);
    }
    frame_export_complete(export, frames);
    return pipeline_check(renderer->pipeline, err);
}
