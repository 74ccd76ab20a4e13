#include "vissys/renderer/canvas.h"

#include <stdio.h>

/* For images this large it pays to build each program once for each kind of view. */
enum { SPECIALISED_PIXELS = 400000 };

void canvas_init(struct canvas *canvas, const struct scenery *scenery, int max_width_px, int max_height_px)
{
    *canvas =
        (struct canvas){.scenery = scenery, .max_width_px = max_width_px, .max_height_px = max_height_px};
    canvas->form_texture = form_texture_create(scenery);
    canvas->form_defines = form_defines(scenery);
    glGenFramebuffers(1, &canvas->framebuffer);
    glGenBuffers(1, &canvas->rect_buffer);
    glGenVertexArrays(1, &canvas->rect_array);
    glBindVertexArray(canvas->rect_array);
    glBindBuffer(GL_ARRAY_BUFFER, canvas->rect_buffer);
    glEnableVertexAttribArray(0);
    glVertexAttribPointer(0, 4, GL_INT, GL_FALSE, sizeof(struct pixel_rect), NULL);
    glVertexAttribDivisor(0, 1);
    glBindVertexArray(0);
}

void canvas_finish(struct canvas *canvas)
{
    gl_program_cache_finish(&canvas->programs);
    glDeleteFramebuffers(1, &canvas->framebuffer);
    glDeleteBuffers(1, &canvas->rect_buffer);
    glDeleteVertexArrays(1, &canvas->rect_array);
    glDeleteTextures(1, &canvas->form_texture);
}

void canvas_aim(struct canvas *canvas, const struct view *view, const struct camera *camera)
{
    struct geodetic eye = geodetic_from_ecef(camera->eye);
    canvas->camera = camera;
    canvas->view = *view;
    canvas->view.rig_from_view = camera->enu_from_view;
    canvas->view.width_px = camera->width_px;
    canvas->view.height_px = camera->height_px;
    canvas->cone = cone_of_image(&canvas->view);
    canvas->enu_from_ecef = mat3_transpose(ecef_from_enu_at(eye));
    canvas->eye_alt_m = eye.alt_m;
}

static bool failed(const struct canvas *canvas)
{
    return canvas->failure.code != ERR_NONE;
}

bool canvas_need_target(struct canvas *canvas, struct gl_target *target, const struct gl_target_desc *desc)
{
    return !failed(canvas) && (target->framebuffer || gl_target_init(target, desc, &canvas->failure));
}

static const struct gl_program *find_program(struct canvas *canvas, struct gl_program_desc desc)
{
    char defines[100];
    if (canvas->max_width_px * canvas->max_height_px >= SPECIALISED_PIXELS) {
        snprintf(defines, sizeof defines, "%s VIEW_KIND=%d", desc.defines ? desc.defines : "",
                 canvas->view.kind);
        desc.defines = defines;
    }
    desc.vertex = desc.vertex ? desc.vertex : "common/rect.vert";
    return failed(canvas) ? NULL : gl_program_cached(&canvas->programs, &desc, &canvas->failure);
}

const struct gl_program *canvas_begin(struct canvas *canvas, const struct stroke *stroke)
{
    const struct gl_program *program = find_program(canvas, stroke->program);
    if (!program)
        return NULL;
    struct pixel_rect viewport = stroke->viewport;
    if (!viewport.width)
        viewport = (struct pixel_rect){0, 0, canvas->camera->width_px, canvas->camera->height_px};
    struct gl_target single = {.framebuffer = canvas->framebuffer};
    gl_pass_begin(&(struct gl_pass){.target = stroke->target ? stroke->target : &single,
                                    .program = program,
                                    .viewport = viewport,
                                    .blend = stroke->blend,
                                    .depth_test = stroke->depth_test});
    if (!stroke->target)
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, stroke->texture, 0);
    camera_set_uniforms(canvas->camera, program);
    landscape_set_atmosphere_uniforms(canvas->landscape, program);
    gl_set_texture(program, "u_forms", GL_TEXTURE_2D, canvas->form_texture);
    gl_set_vec4(program, "u_rect_area", 0, 0, viewport.width, viewport.height);
    return program;
}

void canvas_draw_rects(const struct canvas *canvas, const struct pixel_rect *rects, int count)
{
    glBindVertexArray(canvas->rect_array);
    glBindBuffer(GL_ARRAY_BUFFER, canvas->rect_buffer);
    glBufferData(GL_ARRAY_BUFFER, count * (GLsizeiptr)sizeof *rects, rects, GL_STREAM_DRAW);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, count);
}

bool canvas_tile(const struct canvas *canvas, int index, struct pixel_rect *out_tile)
{
    struct pixel_rect image = {0, 0, canvas->camera->width_px, canvas->camera->height_px};
    int columns = (image.width + TILE_WIDTH_PX - 1) / TILE_WIDTH_PX;
    struct pixel_rect tile = {index % columns * TILE_WIDTH_PX, index / columns * TILE_HEIGHT_PX,
                              TILE_WIDTH_PX, TILE_HEIGHT_PX};
    *out_tile = pixel_rect_common(tile, image);
    return out_tile->width > 0;
}

void rects_add_cover(struct rects *rects, struct cover *cover)
{
    for (struct pixel_rect rect; cover_take(cover, &rect);)
        *list_add(rects->list, 1) = rect;
}

struct affine canvas_site_from_enu(const struct canvas *canvas)
{
    struct geodetic origin = canvas->scenery->origin;
    return (struct affine){mat3_transpose(mat3_mul(canvas->enu_from_ecef, ecef_from_enu_at(origin))),
                           tangent_from_ecef(origin, canvas->camera->eye)};
}
