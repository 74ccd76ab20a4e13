#include "vissys/renderer/renderer.h"

#include <stdlib.h>

#include "vissys/renderer/pipeline.h"
#include "vissys/renderer/readback.h"

struct renderer {
    struct pipeline *pipeline;
    struct readback *readback;
};

struct renderer *renderer_create(const struct renderer_desc *desc, struct error *err)
{
    struct renderer *renderer = allocate(1, sizeof *renderer);
    renderer->pipeline = pipeline_create(&(struct pipeline_desc){.terrain = desc->terrain,
                                                                 .scenery = desc->scenery,
                                                                 .max_width_px = desc->capacity.width_px,
                                                                 .max_height_px = desc->capacity.height_px,
                                                                 .heartbeat = desc->heartbeat},
                                         err);
    if (renderer->pipeline)
        renderer->readback = readback_create(desc->capacity, err);
    if (!renderer->readback)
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

bool renderer_draw(struct renderer *renderer, const struct world_state *state, struct frame *const *frames,
                   int frame_count, bool lift_movers, struct error *err)
{
    pipeline_prepare(renderer->pipeline, state);
    for (int i = 0; i < frame_count; i++) {
        const struct render_context *drawn = pipeline_draw(renderer->pipeline, &frames[i]->view, lift_movers);
        frames[i]->eye = drawn->eye;
        frames[i]->movers = drawn->movers;
        readback_start(renderer->readback, frames[i], &drawn->target, drawn->mover_layer.target);
    }
    readback_flush(renderer->readback);
    return pipeline_check(renderer->pipeline, err);
}
