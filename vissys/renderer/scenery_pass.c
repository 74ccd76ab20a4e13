#include "vissys/renderer/scenery_pass.h"

#include <stdlib.h>

#include "vissys/renderer/airfield/airfield_pass.h"
#include "vissys/renderer/objects/solid_pass.h"

/* A thing that is narrower, or that moves less against the ground, is not worth the work. */
static const double SMALLEST_PX = 0.2, SLOWEST_PX_S = 0.5;

struct scenery_pass {
    struct canvas canvas;
    struct solid_pass solids;
    struct veil_pass veils;
    struct light_pass lights;
    struct gl_target layer; /* the things that are not movers */
    struct rects layer_rects, mover_rects;
    LIST_OF(struct instance) instances; /* of this frame */
    LIST_OF(struct sighting) sightings; /* of this channel */
    bool has_weather;
};

struct scenery_pass *scenery_pass_create(const struct scenery *scenery, int max_width_px, int max_height_px,
                                         struct error *err)
{
    struct scenery_pass *pass = allocate(1, sizeof *pass);
    canvas_init(&pass->canvas, scenery, max_width_px, max_height_px);
    light_pass_init(&pass->lights, scenery);
    if (!veil_pass_init(&pass->veils, scenery, err) || !gl_check("loading the scenery", err))
        scenery_pass_destroy(&pass);
    return pass;
}

void scenery_pass_destroy(struct scenery_pass **pass)
{
    struct scenery_pass *old = *pass;
    if (!old)
        return;
    canvas_finish(&old->canvas);
    solid_pass_finish(&old->solids);
    veil_pass_finish(&old->veils);
    light_pass_finish(&old->lights);
    gl_target_finish(&old->layer);
    free(old->layer_rects.list.items);
    free(old->mover_rects.list.items);
    free(old->instances.items);
    free(old->sightings.items);
    free(old);
    *pass = NULL;
}

bool scenery_pass_check(const struct scenery_pass *pass, struct error *err)
{
    return pass->canvas.failure.code == ERR_NONE ||
           fail(err, pass->canvas.failure.code, "%s", pass->canvas.failure.message);
}

void scenery_pass_prepare(struct scenery_pass *pass, const struct world_state *state)
{
    const struct scenery *scenery = pass->canvas.scenery;
    pass->canvas.state = state;
    pass->instances.count = 0;
    for (int i = 0; i < instance_count(scenery, state); i++) {
        struct instance instance;
        if (instance_at(scenery, state, i, &instance) && instance.alpha > 0.5f / 255.0f)
            *list_add(pass->instances, 1) = instance;
    }
    pass->has_weather = false;
    for (int i = 0; i < WEATHER_LAYERS; i++)
        pass->has_weather |= state->weather[i].on;
    form_texture_animate(pass->canvas.form_texture, scenery, state->time_s);
}

/* From coarse to fine: the thing's ball against the view's cone, then its box against the image. */
static void sight(struct scenery_pass *pass, const struct instance *instance)
{
    const struct canvas *canvas = &pass->canvas;
    struct vec3 centre =
        mat3_apply(canvas->enu_from_ecef, ecef_offset(canvas->camera->eye, instance->motion.pose.position));
    if (!cone_meets_ball(&canvas->cone, centre, instance->radius_m) ||
        2.0 * instance->radius_m < SMALLEST_PX * canvas->camera->pixel_rad * vec3_length(centre))
        return;
    struct sighting sighting = {.instance = instance,
                                .enu_from_model =
                                    instance_transform(instance, canvas->camera->eye, canvas->enu_from_ecef)};
    struct affine box = affine_mul(sighting.enu_from_model, instance->model->bounds);
    sighting.rect = footprint_of_box(&canvas->view, &box).rect;
    if (sighting.rect.width)
        *list_add(pass->sightings, 1) = sighting;
}

/* How much it would show if the thing stood still between frames: its speed in the image, by its size. */
static double judder(const struct canvas *canvas, const struct sighting *sighting)
{
    const struct instance *instance = sighting->instance;
    double speed_m_s = vec3_length(instance->motion.velocity_m_s) +
                       vec3_length(instance->motion.turn_rad_s) * instance->radius_m;
    double pixel_m =
        fmax(vec3_length(sighting->enu_from_model.offset), instance->radius_m) * canvas->camera->pixel_rad;
    bool solid = false;
    for (int i = 0; speed_m_s > SLOWEST_PX_S * pixel_m && i < instance->model->part_count; i++)
        solid |= canvas->scenery->parts.items[instance->model->first_part + i].volume < 0;
    return solid ? speed_m_s / pixel_m * (sighting->rect.width + sighting->rect.height) : 0.0;
}

static void choose_movers(struct scenery_pass *pass, struct mover_list *list)
{
    while (list->count < MOVERS_MAX) {
        struct sighting *worst = NULL;
        double most = 0.0;
        for (int i = 0; i < pass->sightings.count; i++) {
            struct sighting *sighting = &pass->sightings.items[i];
            double amount = sighting->is_mover ? 0.0 : judder(&pass->canvas, sighting);
            if (amount > most)
                most = amount, worst = sighting;
        }
        if (!worst)
            return;
        worst->is_mover = true;
        struct pixel_rect rect = worst->rect,
                          image = {0, 0, pass->canvas.view.width_px, pass->canvas.view.height_px};
        rect = pixel_rect_common((struct pixel_rect){rect.x - 1, rect.y - 1, rect.width + 2, rect.height + 2},
                                 image);
        list->items[list->count++] = (struct mover){worst->instance->id, rect, worst->instance->motion.pose,
                                                    worst->instance->radius_m};
    }
}

/* The movers if there is a list of them, or else the rest. */
static void draw_layer(struct scenery_pass *pass, const struct gl_target *layer,
                       const struct mover_list *movers, struct rects *out_rects)
{
    double reach_m = 0.0;
    for (int i = 0; i < pass->sightings.count; i++) {
        const struct sighting *sighting = &pass->sightings.items[i];
        if (sighting->is_mover == (movers != NULL) && solid_pass_add(&pass->solids, &pass->canvas, sighting))
            reach_m =
                fmax(reach_m, vec3_length(sighting->enu_from_model.offset) + sighting->instance->radius_m);
    }
    solid_pass_draw(&pass->solids, &pass->canvas, layer, movers, out_rects);
    veil_pass_draw_over_layer(&pass->veils, &pass->canvas, layer, out_rects, reach_m);
}

/* Copies the layer's colour (0) or its range (1) onto the target. */
static void merge_layer(struct scenery_pass *pass, int index)
{
    struct stroke stroke = {
        .program = {.fragment = "objects/solid_merge.frag", .defines = index ? "MERGE_RANGE" : NULL},
        .texture = pass->canvas.target->textures[index],
        .blend = index ? GL_BLEND_OFF : GL_BLEND_PREMULTIPLIED};
    const struct gl_program *program =
        pass->layer_rects.list.count ? canvas_begin(&pass->canvas, &stroke) : NULL;
    if (!program)
        return;
    gl_set_texture(program, "u_layer", GL_TEXTURE_2D, pass->layer.textures[index]);
    canvas_draw_rects(&pass->canvas, pass->layer_rects.list.items, pass->layer_rects.list.count);
}

static void draw_fixed_things(struct scenery_pass *pass)
{
    struct canvas *canvas = &pass->canvas;
    struct gl_target_desc desc = {canvas->max_width_px, canvas->max_height_px,
                                  .formats = {GL_SRGB8_ALPHA8, GL_RGBA8}};
    pass->layer_rects.list.count = 0;
    if (!pass->sightings.count || !canvas_need_target(canvas, &pass->layer, &desc))
        return;
    draw_layer(pass, &pass->layer, NULL, &pass->layer_rects);
    merge_layer(pass, 0);
    merge_layer(pass, 1);
}

static void survey(struct scenery_pass *pass)
{
    pass->sightings.count = 0;
    for (int i = 0; i < pass->instances.count; i++)
        sight(pass, &pass->instances.items[i]);
    veil_pass_start(&pass->veils, &pass->canvas);
    for (int i = 0; i < pass->sightings.count; i++)
        veil_pass_add(&pass->veils, &pass->canvas, &pass->sightings.items[i]);
}

void scenery_pass_draw(struct scenery_pass *pass, const struct landscape *landscape, const struct view *view,
                       const struct camera *camera, const struct gl_target *target, struct movers *movers)
{
    struct canvas *canvas = &pass->canvas;
    if (movers)
        movers->list.count = 0;
    if (!pass->instances.count && !pass->has_weather && !canvas->scenery->runways.count &&
        !canvas->scenery->lights.count)
        return;
    canvas->landscape = landscape;
    canvas->target = target;
    canvas_aim(canvas, view, camera);
    survey(pass);
    if (movers)
        choose_movers(pass, &movers->list);

    runways_draw(canvas);
    veil_pass_draw(&pass->veils, canvas);
    draw_fixed_things(pass);
    light_pass_draw(&pass->lights, canvas, &pass->veils);
    if (movers && movers->list.count)
        draw_layer(pass, movers->target, &movers->list, &pass->mover_rects);
    /* Last, since all the above need the range of what lies behind a cloud. Solids keep theirs. */
    if (veil_pass_draw_range(&pass->veils, canvas))
        merge_layer(pass, 1);
    glBindVertexArray(0);
}
