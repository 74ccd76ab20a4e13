/* What the scenery's passes share while they draw one channel. GL lives here. */
#pragma once

#include "terrain/draw/landscape.h"
#include "vissys/renderer/footprint.h"
#include "vissys/renderer/objects/form_texture.h"
#include "vissys/world/instance.h"

struct canvas {
    const struct scenery *scenery;
    int max_width_px, max_height_px;
    struct gl_program_cache programs;
    struct error failure; /* the first; nothing is drawn after it */
    GLuint framebuffer, rect_array, rect_buffer;
    GLuint form_texture;
    struct form_defines form_defines;

    /* Of the channel in hand. Space is east, north and up at the eye. */
    const struct world_state *state;
    const struct landscape *landscape;
    const struct camera *camera;
    const struct gl_target *target;
    struct view view;
    struct cone cone;
    struct mat3 enu_from_ecef;
    double eye_alt_m;
};

void canvas_init(struct canvas *canvas, const struct scenery *scenery, int max_width_px, int max_height_px);
void canvas_finish(struct canvas *canvas);

void canvas_aim(struct canvas *canvas, const struct view *view, const struct camera *camera);

/* Targets are made when they are first needed. False after a failure. */
bool canvas_need_target(struct canvas *canvas, struct gl_target *target, const struct gl_target_desc *desc);

/* A thing in view. */
struct sighting {
    const struct instance *instance;
    struct affine enu_from_model;
    struct pixel_rect rect;
    bool is_mover;
};

struct stroke {
    struct gl_program_desc program; /* the vertex shader is rect.vert if NULL */
    const struct gl_target *target;
    GLuint texture;             /* instead of a target: to draw to one texture while its sibling is read */
    struct pixel_rect viewport; /* the image if empty */
    enum gl_blend blend;
    bool depth_test;
};

/* Begins a pass, and gives its program the camera and the atmosphere. NULL after a failure. */
const struct gl_program *canvas_begin(struct canvas *canvas, const struct stroke *stroke);

struct rects {
    LIST_OF(struct pixel_rect) list;
};

/* For programs with rect.vert. */
void canvas_draw_rects(const struct canvas *canvas, const struct pixel_rect *rects, int count);

/* The image is worked through in tiles, each of which one cover can hold. False past the last. */
enum { TILE_WIDTH_PX = COVER_COLUMNS * COVER_CELL_PX, TILE_HEIGHT_PX = COVER_ROWS * COVER_CELL_PX };
bool canvas_tile(const struct canvas *canvas, int index, struct pixel_rect *out_tile);

/* Empties the cover into the list. */
void rects_add_cover(struct rects *rects, struct cover *cover);

/* The eye, in the tangent frame at the scenery's origin, and that frame's axes. */
struct affine canvas_site_from_enu(const struct canvas *canvas);
