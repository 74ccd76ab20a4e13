#include "vissys/render/painter.h"

#include <stdlib.h>

#include "terrain/landscape.h"
#include "vissys/base/memory.h"
#include "vissys/scene/scenery_pass.h"

struct painter {
    struct landscape *landscape;
    struct scenery_pass *scenery;
    struct gl_target main, movers;
    GLuint readbacks[2]; /* one channel crosses the bus while the next is drawn */
    struct heartbeat heartbeat;
};

static bool init(struct painter *painter, const struct painter_desc *desc, struct error *err)
{
    int width_px = desc->capacity.width_px, height_px = desc->capacity.height_px;
    struct gl_target_desc target = {width_px, height_px, {GL_SRGB8_ALPHA8, GL_RGBA8}, .depth = false};
    painter->heartbeat.count = desc->heartbeat;
    glGenBuffers(2, painter->readbacks);
    for (int i = 0; i < 2; i++) {
        glBindBuffer(GL_PIXEL_PACK_BUFFER, painter->readbacks[i]);
        glBufferData(GL_PIXEL_PACK_BUFFER, (GLsizeiptr)frame_size(desc->capacity), NULL, GL_STREAM_READ);
    }
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    if (!gl_target_init(&painter->main, &target, err) || !gl_target_init(&painter->movers, &target, err))
        return false;
    painter->landscape = landscape_create(desc->terrain, width_px, height_px, err);
    painter->scenery =
        painter->landscape ? scenery_pass_create(desc->scenery, width_px, height_px, err) : NULL;
    return painter->scenery;
}

struct painter *painter_create(const struct painter_desc *desc, struct error *err)
{
    struct painter *painter = allocate(1, sizeof *painter);
    if (!init(painter, desc, err))
        painter_destroy(&painter);
    return painter;
}

void painter_destroy(struct painter **painter)
{
    if (!*painter)
        return;
    scenery_pass_destroy(&(*painter)->scenery);
    landscape_destroy(&(*painter)->landscape);
    gl_target_finish(&(*painter)->main);
    gl_target_finish(&(*painter)->movers);
    glDeleteBuffers(2, (*painter)->readbacks);
    glDeleteSync((*painter)->heartbeat.last_draw);
    free(*painter);
    *painter = NULL;
}

static void draw(struct painter *painter, struct frame *frame, bool lift_movers)
{
    struct camera camera = view_camera(&frame->view, frame->eye);
    struct movers movers = {.target = &painter->movers};
    camera.heartbeat = painter->heartbeat.count ? &painter->heartbeat : NULL;
    landscape_draw(painter->landscape, &camera, &painter->main);
    scenery_pass_draw(painter->scenery, painter->landscape, &frame->view, &camera, &painter->main,
                      lift_movers ? &movers : NULL);
    frame->movers = movers.list;
}

/* The buffer is laid out as the frame's planes are. */
static void start_readback(const struct painter *painter, const struct frame *frame, GLuint buffer)
{
    struct frame_piece pieces[FRAME_MAX_PIECES];
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    glPixelStorei(GL_PACK_ROW_LENGTH, frame->view.width_px);
    for (int i = 0, count = frame_pieces(frame, pieces); i < count; i++) {
        enum frame_plane plane = pieces[i].plane;
        gl_target_read(plane < PLANE_MOVER_COLOUR ? &painter->main : &painter->movers,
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

bool painter_paint(struct painter *painter, const struct world_state *state, struct frame *const *frames,
                   int frame_count, bool lift_movers, struct error *err)
{
    struct pose eye = world_state_eye(state);
    landscape_set_light(painter->landscape, &state->environment, eye.position, state->time_s);
    scenery_pass_prepare(painter->scenery, state);
    for (int i = 0; i <= frame_count; i++) {
        if (i < frame_count) {
            frames[i]->eye = eye;
            draw(painter, frames[i], lift_movers);
            start_readback(painter, frames[i], painter->readbacks[i % 2]);
        }
        if (i > 0)
            finish_readback(frames[i - 1], painter->readbacks[(i - 1) % 2]);
    }
    return scenery_pass_check(painter->scenery, err) && gl_check("drawing a frame", err);
}
