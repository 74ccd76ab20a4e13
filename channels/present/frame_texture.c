#include "channels/present/frame_texture.h"

#include <stdlib.h>
#include <string.h>

#include "vissys/base/memory.h"

struct frame_texture *frame_texture_create(struct frame_capacity capacity, struct error *err)
{
    if (!gl_check_size(capacity.width_px, capacity.height_px, err))
        return NULL;
    struct frame_texture *texture = allocate(1, sizeof *texture);
    texture->capacity = capacity;
    texture->view = view_frustum((struct frustum){-1, 1, -1, 1}, 1, 1); /* until the first frame */
    texture->start.tiling = frame_tiling(&texture->view);
    texture->start_texture = gl_texture_create(GL_R32F, FRAME_MAX_TILES, FRAME_MAX_TILES, GL_NEAREST);
    if (!gl_check("making room for frames", err))
        frame_texture_destroy(&texture);
    return texture;
}

void frame_texture_destroy(struct frame_texture **texture)
{
    if (!*texture)
        return;
    glDeleteTextures(PLANE_COUNT, (*texture)->uploaded);
    glDeleteTextures(1, &(*texture)->start_texture);
    gl_target_finish(&(*texture)->points);
    free(*texture);
    *texture = NULL;
}

void frame_texture_borrow(struct frame_texture *texture, const struct frame *frame,
                          const GLuint planes[PLANE_COUNT])
{
    memcpy(texture->planes, planes, sizeof texture->planes);
    texture->view = frame->view;
    texture->eye = frame->eye;
    texture->movers = frame->movers;
    search_start_take(&texture->start, frame);
}

static GLuint create_plane(enum frame_plane plane, struct frame_capacity capacity)
{
    if (plane_holds_colour(plane))
        return gl_texture_create(GL_SRGB8_ALPHA8, capacity.width_px, capacity.height_px, GL_LINEAR);
    return gl_texture_create(GL_R32UI, capacity.width_px, capacity.height_px, GL_NEAREST);
}

void frame_texture_prepare(struct frame_texture *texture, const GLuint planes[PLANE_COUNT])
{
    for (enum frame_plane plane = 0; !planes && plane < PLANE_COUNT; plane++)
        if (!texture->uploaded[plane])
            texture->uploaded[plane] = create_plane(plane, texture->capacity);
    memcpy(texture->planes, planes ? planes : texture->uploaded, sizeof texture->planes);
}

void frame_texture_upload(struct frame_texture *texture, const struct frame *frame,
                          const unsigned char *planes)
{
    frame_texture_prepare(texture, NULL);
    frame_texture_borrow(texture, frame, texture->uploaded);

    struct frame_piece pieces[FRAME_MAX_PIECES];
    glPixelStorei(GL_UNPACK_ROW_LENGTH, frame->view.width_px);
    for (int i = 0, count = frame_pieces(frame, pieces); i < count; i++) {
        struct pixel_rect rect = pieces[i].rect;
        bool colour = plane_holds_colour(pieces[i].plane);
        glBindTexture(GL_TEXTURE_2D, texture->planes[pieces[i].plane]);
        glTexSubImage2D(GL_TEXTURE_2D, 0, rect.x, rect.y, rect.width, rect.height,
                        colour ? GL_RGBA : GL_RED_INTEGER, colour ? GL_UNSIGNED_BYTE : GL_UNSIGNED_INT,
                        planes + pieces[i].offset);
    }
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 0);
}

void frame_texture_aim(struct frame_texture *texture, struct vec3 travel_m)
{
    search_start_move(&texture->start, travel_m);
    glBindTexture(GL_TEXTURE_2D, texture->start_texture);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, FRAME_MAX_TILES, texture->start.tiling.rows, GL_RED, GL_FLOAT,
                    texture->start.nearest);
}

void frame_texture_set_uniforms(const struct frame_texture *texture, const struct gl_program *program)
{
    static const char *const samplers[PLANE_COUNT] = {"u_colour", "u_inverse_range", "u_mover_colour",
                                                      "u_mover_inverse_range"};
    for (int plane = 0; plane < PLANE_COUNT; plane++)
        gl_set_texture(program, samplers[plane], GL_TEXTURE_2D, texture->planes[plane]);
    gl_set_texture(program, "u_start", GL_TEXTURE_2D, texture->start_texture);
    gl_set_texture(program, "u_points", GL_TEXTURE_2D, texture->points.textures[0]);

    const struct view *view = &texture->view;
    double across = view->width_px / (view->right - view->left),
           up = view->height_px / (view->top - view->bottom);
    gl_set_vec4(program, "u_texel_from_plane", across, up, -view->left * across, -view->bottom * up);
    gl_set_vec2(program, "u_last_texel", view->width_px - 0.5, view->height_px - 0.5);
    gl_set_vec2(program, "u_texel_size", 1.0 / texture->capacity.width_px, 1.0 / texture->capacity.height_px);
    gl_set_float(program, "u_tiles_per_texel", 1.0 / texture->start.tiling.side_px);
}
