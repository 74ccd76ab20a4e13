#include "vissys/renderer/renderer.h"

#include <stdlib.h>

#include "terrain/draw/landscape.h"
#include "vissys/base/memory.h"
#include "vissys/renderer/scenery_pass.h"

struct renderer {
    struct landscape *landscape;
    struct scenery_pass *scenery;
    struct gl_target main, movers;
    GLuint readbacks[2]; /* one channel crosses the bus while the next is drawn */
    struct heartbeat heartbeat;
};

static bool init(struct renderer *renderer, const struct renderer_desc *desc, struct error *err)
{
    int width_px = desc->capacity.width_px, height_px = desc->capacity.height_px;
    struct gl_target_desc target = {width_px, height_px, {GL_SRGB8_ALPHA8, GL_RGBA8}, .depth = false};
    renderer->heartbeat.count = desc->heartbeat;
    glGenBuffers(2, renderer->readbacks);
    for (int i = 0; i < 2; i++) {
        glBindBuffer(GL_PIXEL_PACK_BUFFER, renderer->readbacks[i]);
        glBufferData(GL_PIXEL_PACK_BUFFER, (GLsizeiptr)frame_size(desc->capacity), NULL, GL_STREAM_READ);
    }
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    if (!gl_target_init(&renderer->main, &target, err) || !gl_target_init(&renderer->movers, &target, err))
        return false;
    renderer->landscape = landscape_create(desc->terrain, width_px, height_px, err);
    renderer->scenery =
        renderer->landscape ? scenery_pass_create(desc->scenery, width_px, height_px, err) : NULL;
    return renderer->scenery;
}

struct renderer *renderer_create(const struct renderer_desc *desc, struct error *err)
{
    struct renderer *renderer = allocate(1, sizeof *renderer);
    if (!init(renderer, desc, err))
        renderer_destroy(&renderer);
    return renderer;
}

void renderer_destroy(struct renderer **renderer)
{
    if (!*renderer)
        return;
    scenery_pass_destroy(&(*renderer)->scenery);
    landscape_destroy(&(*renderer)->landscape);
    gl_target_finish(&(*renderer)->main);
    gl_target_finish(&(*renderer)->movers);
    glDeleteBuffers(2, (*renderer)->readbacks);
    glDeleteSync((*renderer)->heartbeat.last_draw);
    free(*renderer);
    *renderer = NULL;
}

static void draw(struct renderer *renderer, struct frame *frame, bool lift_movers)
{
    struct camera camera = view_camera(&frame->view, frame->eye);
    struct movers movers = {.target = &renderer->movers};
    camera.heartbeat = renderer->heartbeat.count ? &renderer->heartbeat : NULL;
    landscape_draw(renderer->landscape, &camera, &renderer->main);
    scenery_pass_draw(renderer->scenery, renderer->landscape, &frame->view, &camera, &renderer->main,
                      lift_movers ? &movers : NULL);
    frame->movers = movers.list;
}

/* The buffer is laid out as the frame's planes are. */
static void start_readback(const struct renderer *renderer, const struct frame *frame, GLuint buffer)
{
    struct frame_piece pieces[FRAME_MAX_PIECES];
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    glPixelStorei(GL_PACK_ROW_LENGTH, frame->view.width_px);
    for (int i = 0, count = frame_pieces(frame, pieces); i < count; i++) {
        enum frame_plane plane = pieces[i].plane;
        gl_target_read(plane < PLANE_MOVER_COLOUR ? &renderer->main : &renderer->movers,
                       plane_holds_colour(plane) ? 0 : 1, pieces[i].rect, gl_offset(pieces[i].offset));
    }
    glPixelStorei(GL_PACK_ROW_LENGTH, 0);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

static void finish_readback(struct frame *frame, GLuint buffer)
{
    struct frame_piece pieces[FRAME_MAX_PIECES];
    size_t row_size = (size_t)frame->view.width_px * 4;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    const unsigned char *planes = glMapBufferRange(
        GL_PIXEL_PACK_BUFFER, 0, (GLsizeiptr)frame_plane_offset(&frame->view, PLANE_COUNT), GL_MAP_READ_BIT);
    for (int i = 0, count = planes ? frame_pieces(frame, pieces) : 0; i < count; i++)
        for (size_t row = 0, at = pieces[i].offset; row < (size_t)pieces[i].rect.height;
             row++, at += row_size)
            memcpy(frame->planes + at, planes + at, (size_t)pieces[i].rect.width * 4);
    glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    frame_measure_tiles(frame);
}

bool renderer_draw(struct renderer *renderer, const struct world_state *state, struct frame *const *frames,
                   int frame_count, bool lift_movers, struct error *err)
{
    struct pose eye = world_state_eye(state);
    landscape_set_light(renderer->landscape, &state->environment, eye.position, state->time_s);
    scenery_pass_prepare(renderer->scenery, state);
    for (int i = 0; i <= frame_count; i++) {
        if (i < frame_count) {
            frames[i]->eye = eye;
            draw(renderer, frames[i], lift_movers);
            start_readback(renderer, frames[i], renderer->readbacks[i % 2]);
        }
        if (i > 0)
            finish_readback(frames[i - 1], renderer->readbacks[(i - 1) % 2]);
    }
    return scenery_pass_check(renderer->scenery, err) && gl_check("drawing a frame", err);
}
