/* Gives the target the range of dense cloud, so that a filled frame moves it as it would a solid. */
#include "vissys/renderer/draw.h"
#include "vissys/renderer/passes.h"

static void draw(void *self, struct render_context *context)
{
    (void)self;
    if (context->cloud_rects.count == 0)
        return;
    struct draw_desc desc = {.program.fragment = "volumetrics/cloud_range.frag",
                             .texture = context->target.textures[TARGET_INVERSE_RANGE]};
    const struct gl_program *program = draw_begin(context, &desc);
    if (!program)
        return;
    gl_set_texture(program, "u_cloud_ranges", GL_TEXTURE_2D, context->cloud_ranges);
    draw_rects(context, context->cloud_rects);
}

const struct pass cloud_ranges_pass = {.name = "cloud ranges", .draw = draw};
