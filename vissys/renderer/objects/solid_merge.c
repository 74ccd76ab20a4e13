/* Lays the solids' layer onto the shared target. */
#include "vissys/renderer/draw.h"
#include "vissys/renderer/passes.h"

static void merge(const struct render_context *context, int texture, const char *defines, enum gl_blend blend)
{
    const struct layer *layer = &context->solid_layer;
    if (layer->rects.count == 0)
        return;
    struct draw_desc desc = {.program = {.fragment = "objects/solid_merge.frag", .defines = defines},
                             .texture = context->target.textures[texture],
                             .blend = blend};
    const struct gl_program *program = draw_begin(context, &desc);
    if (!program)
        return;
    gl_set_texture(program, "u_layer", GL_TEXTURE_2D, layer->target->textures[texture]);
    draw_rects(context, layer->rects);
}

static void merge_ranges(const struct render_context *context)
{
    merge(context, TARGET_INVERSE_RANGE, "MERGE_RANGE", GL_BLEND_OFF);
}

static void merge_all(void *self, struct render_context *context)
{
    (void)self;
    merge(context, TARGET_COLOUR, NULL, GL_BLEND_PREMULTIPLIED);
    merge_ranges(context);
}

static void restore_ranges(void *self, struct render_context *context)
{
    (void)self;
    if (context->cloud_rects.count > 0)
        merge_ranges(context);
}

const struct pass solid_merge_pass = {.name = "solid merge", .draw = merge_all};
const struct pass solid_ranges_pass = {.name = "solid ranges", .draw = restore_ranges};
