/* Draws the solid parts of the instances in view into two layers: the movers, and the rest. */
#include <stdlib.h>

#include "vissys/renderer/draw.h"
#include "vissys/renderer/objects/solid_batch.h"
#include "vissys/renderer/passes.h"

struct solid_layer {
    struct solid_batch batch;
    struct gl_target target;
    struct rects rects;
};

/* The movers if there is a list of them, or else the rest. */
static struct layer draw_layer(struct solid_layer *layer, const struct render_context *context,
                               const struct mover_list *movers)
{
    double reach_m = 0.0;
    for (int i = 0; i < context->visible_count; i++) {
        const struct visible_instance *visible = &context->visible[i];
        if (visible->is_mover == (movers != NULL) && solid_batch_add(&layer->batch, context, visible))
            reach_m =
                fmax(reach_m, vec3_length(visible->enu_from_model.offset) + visible->instance->radius_m);
    }
    solid_batch_draw(&layer->batch, context, &layer->target, movers, &layer->rects);
    return (struct layer){&layer->target, rects_span(&layer->rects), reach_m};
}

static void draw_solids(void *self, struct render_context *context)
{
    struct solid_layer *layer = self;
    struct gl_target_desc desc = context_target_desc(context);
    context->solid_layer = (struct layer){0};
    if (context->visible_count > 0 && draw_need_target(context, &layer->target, &desc))
        context->solid_layer = draw_layer(layer, context, NULL);
}

/* The target is made at once, since a frame that lists movers is read from it whatever else has failed. */
static bool init_movers(void *self, struct render_context *context, struct error *err)
{
    struct solid_layer *layer = self;
    struct gl_target_desc desc = context_target_desc(context);
    return gl_target_init(&layer->target, &desc, err);
}

static void draw_movers(void *self, struct render_context *context)
{
    context->mover_layer = (struct layer){0};
    if (context->movers.count > 0)
        context->mover_layer = draw_layer(self, context, &context->movers);
}

static void finish(void *self)
{
    struct solid_layer *layer = self;
    solid_batch_finish(&layer->batch);
    gl_target_finish(&layer->target);
    free(layer->rects.list.items);
}

const struct pass solids_pass = {
    .name = "solids", .state_size = sizeof(struct solid_layer), .draw = draw_solids, .finish = finish};

const struct pass movers_pass = {.name = "movers",
                                 .state_size = sizeof(struct solid_layer),
                                 .init = init_movers,
                                 .draw = draw_movers,
                                 .finish = finish};
