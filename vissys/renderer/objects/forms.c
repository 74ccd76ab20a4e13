/* Keeps the scenery's free forms on the GPU, for the solids and for the volumes that they bound. */
#include "vissys/renderer/passes.h"

static bool init(void *self, struct render_context *context, struct error *err)
{
    (void)err;
    GLuint *texture = self;
    *texture = form_texture_create(context->scenery);
    context->form_texture = *texture;
    context->form_defines = form_defines(context->scenery);
    return true;
}

static void prepare(void *self, struct render_context *context)
{
    const GLuint *texture = self;
    form_texture_animate(*texture, context->scenery, context->state->time_s);
}

static void finish(void *self)
{
    glDeleteTextures(1, self);
}

const struct pass forms_pass = {
    .name = "forms", .state_size = sizeof(GLuint), .init = init, .prepare = prepare, .finish = finish};
