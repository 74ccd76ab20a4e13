/* Joins terrain/draw, which knows nothing of the renderer, to the context. */
#include "terrain/draw/edge_pass.h"
#include "terrain/draw/range_pass.h"
#include "terrain/draw/shade_pass.h"
#include "vissys/renderer/passes.h"

static bool init_ranges(void *self, struct render_context *context, struct error *err)
{
    return range_pass_init(self, context->terrain, context->max_width_px, context->max_height_px, err);
}

static void prepare_ranges(void *self, struct render_context *context)
{
    (void)self;
    context->terrain_grid = local_grid_at(context->terrain->surface, context->eye.position);
}

static void draw_ranges(void *self, struct render_context *context)
{
    context->terrain_hits = range_pass_draw(self, &context->camera, &context->terrain_grid);
}

static void finish_ranges(void *self)
{
    range_pass_finish(self);
}

const struct pass terrain_ranges_pass = {.name = "terrain ranges",
                                         .state_size = sizeof(struct range_pass),
                                         .init = init_ranges,
                                         .prepare = prepare_ranges,
                                         .draw = draw_ranges,
                                         .finish = finish_ranges};

static bool init_shading(void *self, struct render_context *context, struct error *err)
{
    return shade_pass_init(self, context->terrain, context->max_width_px, context->max_height_px, err);
}

static void prepare_shading(void *self, struct render_context *context)
{
    shade_pass_prepare(self, &context->atmosphere, context->state->time_s);
}

static void draw_shading(void *self, struct render_context *context)
{
    context->terrain_colour =
        shade_pass_draw(self, &context->camera, &context->terrain_grid, context->terrain_hits);
}

static void finish_shading(void *self)
{
    shade_pass_finish(self);
}

const struct pass terrain_shading_pass = {.name = "terrain shading",
                                          .state_size = sizeof(struct shade_pass),
                                          .init = init_shading,
                                          .prepare = prepare_shading,
                                          .draw = draw_shading,
                                          .finish = finish_shading};

static bool init_edges(void *self, struct render_context *context, struct error *err)
{
    (void)context;
    return edge_pass_init(self, err);
}

static void draw_edges(void *self, struct render_context *context)
{
    edge_pass_draw(self, &context->camera, context->terrain_hits, context->terrain_colour, &context->target);
}

static void finish_edges(void *self)
{
    edge_pass_finish(self);
}

const struct pass terrain_edges_pass = {.name = "terrain edges",
                                        .state_size = sizeof(struct edge_pass),
                                        .init = init_edges,
                                        .draw = draw_edges,
                                        .finish = finish_edges};
