/* Each part is one instanced rectangle, whose fragments cast rays at it. A pixel has two samples, side by
 * side in a buffer of twice the width: its centre, and a corner that it shares with three neighbours. A depth
 * test sorts them, and a last step weighs five of them into each pixel. */
#include "vissys/renderer/objects/solid_pass.h"

#include <stdlib.h>

/* The attributes of shaders/objects/solid.vert. */
struct solid_instance {
    struct texel centre_along, across_eye; /* the footprint; whether the eye is inside, and the tolerance */
    struct texel local_from_enu[3];        /* to the box of a single shape, or else to the model */
    struct texel quadric[3];               /* of a single shape; then the first shape, and their count */
    struct texel colour_alpha, finish_start;
    struct pixel_rect rect;
};

enum { ATTRIBUTES = offsetof(struct solid_instance, rect) / sizeof(struct texel) };

/* Of a part's size: what the GPU's floats can tell apart, with room. */
static const double TOLERANCE = 5e-5;

static bool need_buffers(struct solid_pass *pass, struct canvas *canvas)
{
    struct gl_target_desc desc = {2 * (TILE_WIDTH_PX + 1), TILE_HEIGHT_PX + 1, .formats = {GL_SRGB8_ALPHA8}};
    if (!canvas_need_target(canvas, &pass->samples, &desc))
        return false;
    if (pass->depth)
        return true;
    pass->depth = gl_texture_create(GL_DEPTH_COMPONENT32F, desc.width_px, desc.height_px, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, pass->samples.framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, pass->depth, 0);
    glGenBuffers(1, &pass->buffer);
    glGenVertexArrays(1, &pass->array);
    glBindVertexArray(pass->array);
    glBindBuffer(GL_ARRAY_BUFFER, pass->buffer);
    for (GLuint i = 0; i < ATTRIBUTES; i++) {
        glEnableVertexAttribArray(i);
        glVertexAttribPointer(i, 4, GL_FLOAT, GL_FALSE, sizeof(struct solid_instance),
                              gl_offset(i * sizeof(struct texel)));
        glVertexAttribDivisor(i, 1);
    }
    return true;
}

void solid_pass_finish(struct solid_pass *pass)
{
    gl_target_finish(&pass->samples);
    glDeleteTextures(1, &pass->depth);
    glDeleteBuffers(1, &pass->buffer);
    glDeleteVertexArrays(1, &pass->array);
    for (int kind = 0; kind < PART_KINDS; kind++)
        free(pass->waiting[kind].parts.items);
    free(pass->in_tile.parts.items);
}

static void add_part(struct solid_pass *pass, const struct canvas *canvas, const struct sighting *sighting,
                     const struct affine *model_from_enu, const struct part *part)
{
    struct affine box = affine_mul(sighting->enu_from_model, part->bounds);
    struct footprint footprint = footprint_of_box(&canvas->view, &box);
    if (!footprint.rect.width)
        return;
    const struct shape *shape = &canvas->scenery->shapes.items[part->first_shape];
    struct forms forms = scenery_forms(canvas->scenery, canvas->state->time_s);
    double radius_m = box_reach(&box, box.offset);
    double start_m =
        fmax(vec3_length(box.offset) - 1.01 * radius_m, 0.0); /* rays start here, for precision */
    bool inside = start_m == 0.0 && part_contains(&forms, part, model_from_enu->offset);
    struct affine local =
        part->kind <= PART_PERTURBED ? affine_mul(shape->box_from_model, *model_from_enu) : *model_from_enu;

    struct solid_instance *instance = list_add(pass->waiting[part->kind].parts, 1);
    instance->centre_along =
        texel_of(vec3(footprint.centre.x, footprint.centre.y, footprint.along.x), footprint.along.y);
    instance->across_eye =
        texel_of(vec3(footprint.across.x, footprint.across.y, inside), TOLERANCE * radius_m);
    store_affine(instance->local_from_enu, &local);
    store_quadric(instance->quadric, &shape->quadric, part->first_shape, part->shape_count);
    instance->colour_alpha = texel_of(instance_colour(sighting->instance, part), sighting->instance->alpha);
    instance->finish_start =
        texel_of(vec3(part->material.specular, part->material.shininess, part->material.emission), start_m);
    instance->rect = footprint.rect;
}

bool solid_pass_add(struct solid_pass *pass, const struct canvas *canvas, const struct sighting *sighting)
{
    const struct model *model = sighting->instance->model;
    struct affine model_from_enu = affine_inverse(sighting->enu_from_model);
    bool any = false;
    for (int i = 0; i < model->part_count; i++) {
        const struct part *part = &canvas->scenery->parts.items[model->first_part + i];
        if (part->volume < 0)
            add_part(pass, canvas, sighting, &model_from_enu, part);
        any |= part->volume < 0;
    }
    return any;
}

static const struct gl_program *begin_samples(const struct solid_pass *pass, struct canvas *canvas,
                                              struct gl_program_desc desc, struct pixel_rect tile,
                                              GLenum test)
{
    const struct gl_program *program = canvas_begin(
        canvas, &(struct stroke){desc, &pass->samples, .viewport = gl_target_rect(&pass->samples),
                                 .depth_test = true});
    if (program) {
        glDepthFunc(test);
        gl_set_vec4(program, "u_rect_area", tile.x, tile.y, TILE_WIDTH_PX + 1, TILE_HEIGHT_PX + 1);
        gl_set_vec2(program, "u_tile_px", tile.x, tile.y);
    }
    return program;
}

/* Clears the samples, and gives them the depth of what is drawn already. */
static void start_samples(const struct solid_pass *pass, struct canvas *canvas, struct pixel_rect tile,
                          const struct pixel_rect *rects, int count)
{
    const struct gl_program *program = begin_samples(
        pass, canvas, (struct gl_program_desc){.fragment = "objects/solid_start.frag"}, tile, GL_ALWAYS);
    if (!program)
        return;
    gl_set_texture(program, "u_inverse_range", GL_TEXTURE_2D, canvas->target->textures[1]);
    gl_set_float(program, "u_rect_growth_px", 1); /* for the corners of the last pixels */
    canvas_draw_rects(canvas, rects, count);
}

static void cast_at_parts(struct solid_pass *pass, struct canvas *canvas, struct pixel_rect tile, int kind)
{
    struct pixel_rect reach = {tile.x, tile.y, tile.width + 1, tile.height + 1};
    pass->in_tile.parts.count = 0;
    for (int i = 0; i < pass->waiting[kind].parts.count; i++)
        if (pixel_rects_overlap(pass->waiting[kind].parts.items[i].rect, reach))
            *list_add(pass->in_tile.parts, 1) = pass->waiting[kind].parts.items[i];
    int count = pass->in_tile.parts.count;
    if (!count || !begin_samples(pass, canvas,
                                 (struct gl_program_desc){"objects/solid.vert", "objects/solid.frag",
                                                          canvas->form_defines.text[kind]},
                                 tile, GL_GREATER))
        return;
    glBindVertexArray(pass->array);
    glBindBuffer(GL_ARRAY_BUFFER, pass->buffer);
    glBufferData(GL_ARRAY_BUFFER, count * (GLsizeiptr)sizeof(struct solid_instance),
                 pass->in_tile.parts.items, GL_STREAM_DRAW);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, count);
}

static void draw_tile(struct solid_pass *pass, struct canvas *canvas, struct pixel_rect tile,
                      const struct gl_target *layer, bool for_movers, const struct pixel_rect *rects,
                      int count)
{
    start_samples(pass, canvas, tile, rects, count);
    for (int kind = 0; kind < PART_KINDS; kind++)
        cast_at_parts(pass, canvas, tile, kind);
    const struct gl_program *program = canvas_begin(
        canvas, &(struct stroke){.program.fragment = "objects/solid_resolve.frag", .target = layer});
    if (!program)
        return;
    gl_set_texture(program, "u_sample_colour", GL_TEXTURE_2D, pass->samples.textures[0]);
    gl_set_texture(program, "u_sample_depth", GL_TEXTURE_2D, pass->depth);
    gl_set_vec2(program, "u_tile_px", tile.x, tile.y);
    gl_set_float(program, "u_edge_sign", for_movers ? 1 : -1);
    canvas_draw_rects(canvas, rects, count);
    camera_pause(canvas->camera);
}

void solid_pass_draw(struct solid_pass *pass, struct canvas *canvas, const struct gl_target *layer,
                     const struct mover_list *movers, struct rects *out_rects)
{
    out_rects->list.count = 0;
    struct pixel_rect tile;
    for (int index = 0; canvas_tile(canvas, index, &tile); index++) {
        struct cover cover = {.area = tile};
        for (int kind = 0; kind < PART_KINDS; kind++)
            for (int i = 0; i < pass->waiting[kind].parts.count; i++)
                cover_add(&cover, pass->waiting[kind].parts.items[i].rect);
        for (int i = 0; movers && i < movers->count; i++)
            cover_add(&cover, movers->items[i].rect);
        int first = out_rects->list.count;
        rects_add_cover(out_rects, &cover);
        if (out_rects->list.count > first && need_buffers(pass, canvas))
            draw_tile(pass, canvas, tile, layer, movers, out_rects->list.items + first,
                      out_rects->list.count - first);
    }
    for (int kind = 0; kind < PART_KINDS; kind++)
        pass->waiting[kind].parts.count = 0;
}
