/* A channel's newest frame, on the GPU. */
#pragma once

#include "channels/present/search_start.h"
#include "vissys/gl/gl.h"

struct frame_texture {
    struct frame_capacity capacity;
    GLuint planes[PLANE_COUNT];
    GLuint start_texture;
    struct gl_target points; /* made when the `points` mode first needs it */
    struct view view;
    struct pose eye;
    struct mover_list movers;
    struct search_start start;
};

struct frame_texture *frame_texture_create(struct frame_capacity capacity, struct error *err);
void frame_texture_destroy(struct frame_texture **texture);

/* Keeps no pointer into the frame, which must fit the capacity. */
void frame_texture_upload(struct frame_texture *texture, const struct frame *frame);

/* Readies the depth search for an eye that has moved by `travel_m`, in the axes of the frame's view. */
void frame_texture_aim(struct frame_texture *texture, struct vec3 travel_m);

/* For a program that includes shaders/present/reproject.glsl. */
void frame_texture_set_uniforms(const struct frame_texture *texture, const struct gl_program *program);
