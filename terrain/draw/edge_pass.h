/* Anti-aliases the terrain's silhouettes: see shaders/terrain/edges.frag. */
#pragma once

#include "vissys/gl/camera.h"

struct edge_pass {
    struct gl_program program;
};

bool edge_pass_init(struct edge_pass *pass, struct error *err);
void edge_pass_finish(struct edge_pass *pass);

/* From the textures that the range and shade passes gave. Fills the target's two: exposed linear light, and
 * the packed inverse range of the ray through each pixel's centre, 0 for sky. */
void edge_pass_draw(const struct edge_pass *pass, const struct camera *camera, GLuint hits, GLuint shaded,
                    const struct gl_target *target);
