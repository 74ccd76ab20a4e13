#include "vissys/renderer/airfield/airfield_pass.h"

/* Paving is painted on ground this near its plane, which the Earth's curve leaves by 8 m in 10 km. */
static const double PAVING_REACH_M = 12.0;
/* The widest glow of shaders/objects/light.vert. */
static const double GLOW_RAD = 0.02;

static void draw_runway(struct canvas *canvas, const struct runway *runway)
{
    struct affine enu_from_runway = {
        mat3_mul(canvas->enu_from_ecef, mat3_from_quat(runway->threshold.ecef_from_body)),
        mat3_apply(canvas->enu_from_ecef, ecef_offset(canvas->camera->eye, runway->threshold.position))};
    double sag_m = runway->length_m * runway->length_m / (2.0 * WGS84_RADIUS_M);
    struct affine box =
        affine_scaling(vec3(runway->width_m / 2.0, runway->length_m / 2.0, sag_m / 2.0 + 0.3));
    box.offset = vec3(0, runway->length_m / 2.0, -sag_m / 2.0);
    box = affine_mul(enu_from_runway, box);
    struct pixel_rect rect = footprint_of_box(&canvas->view, &box).rect;
    struct stroke stroke = {.program.fragment = "objects/runway.frag",
                            .texture = canvas->target->textures[0],
                            .blend = GL_BLEND_PREMULTIPLIED};
    const struct gl_program *program = rect.width ? canvas_begin(canvas, &stroke) : NULL;
    if (!program)
        return;
    struct affine runway_from_enu = affine_inverse(enu_from_runway);
    gl_set_texture(program, "u_inverse_range", GL_TEXTURE_2D, canvas->target->textures[1]);
    gl_set_mat3(program, "u_runway_from_enu", runway_from_enu.linear);
    gl_set_vec3(program, "u_eye_in_runway", runway_from_enu.offset);
    gl_set_vec3(program, "u_size", vec3(runway->width_m, runway->length_m, PAVING_REACH_M));
    gl_set_vec3(program, "u_albedo", runway->colour);
    gl_set_int(program, "u_markings", (int)runway->markings);
    gl_set_int(program, "u_number", runway->number);
    gl_set_int(program, "u_letter", runway->letter);
    canvas_draw_rects(canvas, &rect, 1);
}

void runways_draw(struct canvas *canvas)
{
    /* The first in the rig lies on top. */
    for (int i = canvas->scenery->runways.count - 1; i >= 0; i--)
        draw_runway(canvas, &canvas->scenery->runways.items[i]);
}

void light_pass_init(struct light_pass *pass, const struct scenery *scenery)
{
    glGenBuffers(1, &pass->buffer);
    glGenVertexArrays(1, &pass->array);
    glBindVertexArray(pass->array);
    glBindBuffer(GL_ARRAY_BUFFER, pass->buffer);
    glBufferData(GL_ARRAY_BUFFER, scenery->lights.count * (GLsizeiptr)sizeof(struct light),
                 scenery->lights.items, GL_STATIC_DRAW);
    for (GLuint i = 0; i < sizeof(struct light) / sizeof(struct texel); i++) {
        glEnableVertexAttribArray(i);
        glVertexAttribPointer(i, 4, GL_FLOAT, GL_FALSE, sizeof(struct light),
                              gl_offset(i * sizeof(struct texel)));
    }
    glBindVertexArray(0);
}

void light_pass_finish(struct light_pass *pass)
{
    glDeleteBuffers(1, &pass->buffer);
    glDeleteVertexArrays(1, &pass->array);
}

static bool begin_lights(const struct light_pass *pass, struct canvas *canvas, const struct veil_pass *veils,
                         const struct affine *site_from_enu)
{
    const struct gl_program *program = canvas_begin(
        canvas,
        &(struct stroke){.program = {.vertex = "objects/light.vert", .fragment = "objects/light.frag"},
                         .texture = canvas->target->textures[0],
                         .blend = GL_BLEND_PREMULTIPLIED});
    if (!program)
        return false;
    veil_pass_set_uniforms(veils, canvas, program);
    gl_set_texture(program, "u_inverse_range", GL_TEXTURE_2D, canvas->target->textures[1]);
    gl_set_mat3(program, "u_site_from_enu", site_from_enu->linear);
    gl_set_vec3(program, "u_eye_in_site", site_from_enu->offset);
    /* Floats would blur the flashes in time; whole hours keep the usual periods in step. */
    gl_set_float(program, "u_flash_time_s", fmod(canvas->state->time_s, 3600.0));
    glBindVertexArray(pass->array);
    return true;
}

static bool is_in_view(const struct canvas *canvas, const struct affine *site_from_enu, int group_index)
{
    const struct light_group *group = &canvas->scenery->light_groups.items[group_index];
    struct vec3 centre =
        mat3_unapply(site_from_enu->linear, vec3_sub(group->centre_m, site_from_enu->offset));
    return cone_meets_ball(&canvas->cone, centre, group->radius_m + GLOW_RAD * vec3_length(centre));
}

void light_pass_draw(const struct light_pass *pass, struct canvas *canvas, const struct veil_pass *veils)
{
    struct affine site_from_enu = canvas_site_from_enu(canvas);
    int groups = canvas->scenery->light_groups.count;
    bool begun = false;
    for (int first = 0, end; first < groups; first = end + 1) {
        for (end = first; end < groups && is_in_view(canvas, &site_from_enu, end);)
            end++;
        if (end == first || !(begun = begun || begin_lights(pass, canvas, veils, &site_from_enu)))
            continue;
        int last = clamp_int(end * LIGHTS_IN_GROUP, 0, canvas->scenery->lights.count);
        glDrawArrays(GL_POINTS, first * LIGHTS_IN_GROUP, last - first * LIGHTS_IN_GROUP);
    }
}
