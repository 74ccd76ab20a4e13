#include "terrain/draw/edge_pass.h"

bool edge_pass_init(struct edge_pass *pass, struct error *err)
{
    return gl_program_init(&pass->program, &(struct gl_program_desc){.fragment = "terrain/edges.frag"}, err);
}

void edge_pass_finish(struct edge_pass *pass)
{
    gl_program_finish(&pass->program);
}

void edge_pass_draw(const struct edge_pass *pass, const struct camera *camera, GLuint hits, GLuint shaded,
                    const struct gl_target *target)
{
    gl_pass_begin(&(struct gl_pass){.target = target, .program = &pass->program});
    camera_set_uniforms(camera, &pass->program);
    gl_set_texture(&pass->program, "u_hits", GL_TEXTURE_2D, hits);
    gl_set_texture(&pass->program, "u_shaded", GL_TEXTURE_2D, shaded);
    camera_draw(camera);
}
