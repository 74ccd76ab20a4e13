/* Draws the light points, hidden by the target's ranges and dimmed by haze, fog and cloud. */
#include <sys/param.h>

#include "vissys/renderer/draw.h"
#include "vissys/renderer/passes.h"
#include "vissys/renderer/volumetrics/medium.h"

/* The widest glow of shaders/airfield/light_point.vert. */
static const double GLOW_RAD = 0.02;
/* Floats would blur the flashes in time; whole hours keep the usual periods in step. */
static const double FLASH_CYCLE_S = 3600.0;

struct light_points {
    GLuint array, buffer;
};

static bool init(void *self, struct render_context *context, struct error *err)
{
    (void)err;
    struct light_points *points = self;
    const struct scenery *scenery = context->scenery;
    glGenBuffers(1, &points->buffer);
    glGenVertexArrays(1, &points->array);
    glBindVertexArray(points->array);
    glBindBuffer(GL_ARRAY_BUFFER, points->buffer);
    glBufferData(GL_ARRAY_BUFFER, scenery->lights.count * (GLsizeiptr)sizeof(struct light),
                 scenery->lights.items, GL_STATIC_DRAW);
    for (GLuint i = 0; i < sizeof(struct light) / sizeof(struct texel); i++) {
        glEnableVertexAttribArray(i);
        glVertexAttribPointer(i, 4, GL_FLOAT, GL_FALSE, sizeof(struct light),
                              gl_offset(i * sizeof(struct texel)));
    }
    glBindVertexArray(0);
    return true;
}

static void finish(void *self)
{
    struct light_points *points = self;
    glDeleteBuffers(1, &points->buffer);
    glDeleteVertexArrays(1, &points->array);
}

static void set_weather_uniforms(const struct render_context *context, const struct gl_program *program)
{
    bool has_cloud = context->cloud_rects.count > 0;
    weather_layer_set_uniforms(&context->state->weather[FOG_LAYER], context->eye_alt_m, program);
    gl_set_float(program, "u_has_cloud", has_cloud);
    /* A sampler needs some texture, even when what it reads is not used. */
    gl_set_texture(program, "u_cloud_ranges", GL_TEXTURE_2D,
                   has_cloud ? context->cloud_ranges : context->atmosphere.sky_texture);
}

static bool begin(const struct light_points *points, const struct render_context *context,
                  const struct affine *site_from_enu)
{
    struct draw_desc desc = {
        .program = {.vertex = "airfield/light_point.vert", .fragment = "airfield/light_point.frag"},
        .texture = context->target.textures[TARGET_COLOUR],
        .blend = GL_BLEND_PREMULTIPLIED};
    const struct gl_program *program = draw_begin(context, &desc);
    if (!program)
        return false;
    set_weather_uniforms(context, program);
    gl_set_texture(program, "u_inverse_range", GL_TEXTURE_2D, context->target.textures[TARGET_INVERSE_RANGE]);
    gl_set_mat3(program, "u_site_from_enu", site_from_enu->linear);
    gl_set_vec3(program, "u_eye_in_site", site_from_enu->offset);
    gl_set_float(program, "u_flash_time_s", fmod(context->state->time_s, FLASH_CYCLE_S));
    glBindVertexArray(points->array);
    return true;
}

static bool is_in_view(const struct render_context *context, const struct affine *site_from_enu,
                       int group_index)
{
    const struct light_group *group = &context->scenery->light_groups.items[group_index];
    struct vec3 centre =
        mat3_unapply(site_from_enu->linear, vec3_sub(group->centre_m, site_from_enu->offset));
    return cone_meets_ball(&context->cone, centre, group->radius_m + GLOW_RAD * vec3_length(centre));
}

/* One draw for each run of groups that are in view. */
static void draw(void *self, struct render_context *context)
{
    struct affine site_from_enu = context_site_from_enu(context);
    int groups = context->scenery->light_groups.count;
    bool begun = false;
    for (int first = 0, end; first < groups; first = end + 1) {
        end = first;
        while (end < groups && is_in_view(context, &site_from_enu, end))
            end++;
        if (end == first)
            continue;
        if (!begun && !begin(self, context, &site_from_enu))
            return;
        begun = true;
        int end_light = MIN(end * LIGHTS_IN_GROUP, context->scenery->lights.count);
        glDrawArrays(GL_POINTS, first * LIGHTS_IN_GROUP, end_light - first * LIGHTS_IN_GROUP);
    }
}

const struct pass light_points_pass = {.name = "light points",
                                       .state_size = sizeof(struct light_points),
                                       .init = init,
                                       .draw = draw,
                                       .finish = finish};
