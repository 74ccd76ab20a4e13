/* All that a ray-cast pass knows of the image it draws: the eye, and a ray for each pixel. The pass includes
 * shaders/common/camera.glsl and calls camera_ray(), so it serves every kind of view without knowing any. */
#pragma once

#include "channels/geometry/view.h"
#include "vissys/gl/heartbeat.h"

/* A projection, as shaders/common/view.glsl takes it. */
struct lens_uniforms {
    int kind;
    struct vec2 shape;
    struct vec2 origin, size; /* the image's bottom left corner and its extent, in the image plane */
};

struct camera {
    struct ecef eye;
    struct mat3 enu_from_view; /* east, north and up at the eye */
    struct lens_uniforms lens;
    int width_px, height_px;     /* drawn in the bottom left corner of targets that may be larger */
    double pixel_rad;            /* the angle that a pixel spans in the middle of the view */
    struct heartbeat *heartbeat; /* may be NULL */
};

void lens_set_uniforms(const struct lens_uniforms *lens, const struct gl_program *program);
void camera_set_uniforms(const struct camera *camera, const struct gl_program *program);

/* After a draw that may be long: a GPU would make the present pass wait out all that is queued. */
void camera_pause(const struct camera *camera);

/* After gl_pass_begin(): covers the image in bands, with a pause after each. */
void camera_draw(const struct camera *camera);

struct lens_uniforms view_lens(const struct view *view);
/* `eye` has the rig's axes and the eye's position. */
struct camera view_camera(const struct view *view, struct pose eye);
