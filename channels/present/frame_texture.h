/* A channel's newest frame, on the GPU. */
#pragma once

#include "channels/present/search_start.h"
#include "vissys/gl/gl.h"

struct frame_texture {
    struct frame_capacity capacity;
    GLuint planes[PLANE_COUNT];   /* those of the frame on show */
    GLuint uploaded[PLANE_COUNT]; /* our own, made for the first frame that comes as a copy */
    GLuint start_texture;
    struct gl_target points; /* made when the `points` mode first needs it */
    struct view view;
    struct pose eye;
    struct mover_list movers;
    struct search_start start;
};

struct frame_texture *frame_texture_create(struct frame_capacity capacity, struct error *err);
void frame_texture_destroy(struct frame_texture **texture);

/* Before the first frame: the textures to warm shaders up with. NULL makes its own. */
void frame_texture_prepare(struct frame_texture *texture, const GLuint planes[PLANE_COUNT]);
/* Neither keeps a pointer into the frame, which must fit the capacity. The first copies its planes; the
 * second borrows textures of that capacity that already hold them. */
void frame_texture_upload(struct frame_texture *texture, const struct frame *frame,
                          const unsigned char *planes);
void frame_texture_borrow(struct frame_texture *texture, const struct frame *frame,
                          const GLuint planes[PLANE_COUNT]);

/* Readies the depth search for an eye that has moved by `travel_m`, in the axes of the frame's view. */
void frame_texture_aim(struct frame_texture *texture, struct vec3 travel_m);

/* For a program that includes shaders/present/reproject.glsl. */
void frame_texture_set_uniforms(const struct frame_texture *texture, const struct gl_program *program);
