/* Veils are soft and costly, so over the landscape their rays are cast for every second pixel of every second
 * row, and the others are filled from those neighbours that saw the same range. */
#include "vissys/renderer/volumetrics/veil_pass.h"

#include <stdlib.h>

enum { BAND_PIXELS = 1 << 16 };

/* Visibility is the distance that leaves 5% of the contrast. */
static const double DEPTH_AT_VISIBILITY = 2.996;
static const double FIELD_PERIOD_M = 14000.0, RIM_ALLOWANCE = 0.052, EARTH_RADIUS_M = 6371000.0;

struct veil {
    const struct weather_layer *layer; /* or else a part of a instance */
    const struct part *part;
    struct sighting sighting;
    struct pixel_rect rect;
    double nearest_m;
    int layers_between; /* it and the eye */
    double order_m;     /* among those with as many */
    int index;
};

void veil_pass_finish(struct veil_pass *pass)
{
    free(pass->veils.items);
    free(pass->rects.list.items);
    gl_target_finish(&pass->light);
    gl_target_finish(&pass->guide);
    glDeleteTextures(pass->grid_count, pass->grids);
    free(pass->grids);
    glDeleteTextures(1, &pass->field);
}

static bool is_shown(const struct weather_layer *layer)
{
    return layer->on && layer->coverage > 0.0 && layer->thickness_m > 0.0;
}

static bool is_fog(const struct canvas *canvas, const struct veil *veil)
{
    return veil->layer == &canvas->state->weather[0];
}

static struct veil *add_veil(struct veil_pass *pass, const struct canvas *canvas, struct pixel_rect rect,
                             double alt_m)
{
    struct veil *veil = list_add(pass->veils, 1);
    *veil = (struct veil){.rect = rect, .index = pass->veils.count};
    for (const struct weather_layer *layer = canvas->state->weather;
         layer < canvas->state->weather + WEATHER_LAYERS; layer++)
        veil->layers_between += is_shown(layer) &&
                                layer->base_m + layer->thickness_m > fmin(alt_m, canvas->eye_alt_m) &&
                                layer->base_m < fmax(alt_m, canvas->eye_alt_m);
    return veil;
}

void veil_pass_start(struct veil_pass *pass, const struct canvas *canvas)
{
    pass->veils.count = 0;
    pass->rects.list.count = 0;
    for (int i = 0; i < WEATHER_LAYERS; i++) {
        const struct weather_layer *layer = &canvas->state->weather[i];
        if (!is_shown(layer))
            continue;
        double top_m = layer->base_m + layer->thickness_m + (i == 0 ? layer->transition_m : 0.0);
        double nearest_alt_m = clamp(canvas->eye_alt_m, layer->base_m, top_m),
               rise_m = nearest_alt_m - canvas->eye_alt_m;
        /* A layer overhead curves down to the horizon. */
        struct pixel_rect rect = footprint_of_cap(&canvas->view, vec3(0, 0, rise_m < 0.0 ? -1 : 1),
                                                  rise_m > 0.0   ? -0.03
                                                  : rise_m < 0.0 ? 0.0
                                                                 : -1.0);
        if (!rect.width)
            continue;
        struct veil *veil = add_veil(pass, canvas, rect, nearest_alt_m + copysign(0.01, rise_m));
        veil->layer = layer;
        veil->nearest_m = fabs(rise_m);
        veil->order_m = -1.0; /* before the volumes in it and beyond it */
    }
}

void veil_pass_add(struct veil_pass *pass, const struct canvas *canvas, const struct sighting *sighting)
{
    const struct model *model = sighting->instance->model;
    for (int i = 0; i < model->part_count; i++) {
        const struct part *part = &canvas->scenery->parts.items[model->first_part + i];
        if (part->volume < 0)
            continue;
        struct affine box = affine_mul(sighting->enu_from_model, part->bounds);
        struct pixel_rect rect = footprint_of_box(&canvas->view, &box).rect;
        if (!rect.width)
            continue;
        double distance_m = vec3_length(box.offset);
        double alt_m = canvas->eye_alt_m + box.offset.z + distance_m * distance_m / (2.0 * EARTH_RADIUS_M);
        struct veil *veil = add_veil(pass, canvas, rect, alt_m);
        veil->part = part;
        veil->sighting = *sighting;
        veil->nearest_m = fmax(distance_m - box_reach(&box, box.offset), 0.0);
        veil->order_m = distance_m;
    }
}

static int furthest_first(const void *first, const void *second)
{
    const struct veil *a = first, *b = second;
    if (a->layers_between != b->layers_between)
        return b->layers_between - a->layers_between;
    return a->order_m != b->order_m ? (a->order_m < b->order_m ? 1 : -1) : a->index - b->index;
}

static GLuint upload_grid(const struct scenery *scenery, const struct density_grid *grid)
{
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_3D, texture);
    glTexStorage3D(GL_TEXTURE_3D, density_level_count(grid->size), GL_RG8, grid->size[0], grid->size[1],
                   grid->size[2]);
    const struct voxel *voxels = scenery->voxels.items + grid->first_voxel;
    for (int level = 0, size[3]; level < density_level_count(grid->size);
         level++, voxels += voxel_count(size)) {
        density_level_size(grid->size, level, size);
        glTexSubImage3D(GL_TEXTURE_3D, level, 0, 0, 0, size[0], size[1], size[2], GL_RG, GL_UNSIGNED_BYTE,
                        voxels);
    }
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_R, GL_CLAMP_TO_EDGE);
    return texture;
}

bool veil_pass_init(struct veil_pass *pass, const struct scenery *scenery, struct error *err)
{
    GLint limit = 0;
    glGetIntegerv(GL_MAX_3D_TEXTURE_SIZE, &limit);
    pass->grids = allocate((size_t)scenery->grids.count + 1, sizeof *pass->grids);
    for (; pass->grid_count < scenery->grids.count; pass->grid_count++) {
        const int *size = scenery->grids.items[pass->grid_count].size;
        if (size[0] > limit || size[1] > limit || size[2] > limit)
            return fail(err, ERR_LIMIT, "a volume of %dx%dx%d voxels is past this GPU's limit of %d a side",
                        size[0], size[1], size[2], limit);
        pass->grids[pass->grid_count] = upload_grid(scenery, &scenery->grids.items[pass->grid_count]);
    }
    return true;
}

static void make_field(struct veil_pass *pass)
{
    struct density field = density_make_cloud_field();
    pass->field = gl_texture_create(GL_R8, CLOUD_FIELD_SIDE, CLOUD_FIELD_SIDE, GL_LINEAR);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, CLOUD_FIELD_SIDE, CLOUD_FIELD_SIDE, GL_RED, GL_UNSIGNED_BYTE,
                    field.values);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_REPEAT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_REPEAT);
    size_t counts[256] = {0}, total = voxel_count(field.size), above = 0;
    for (size_t i = 0; i < total; i++)
        counts[field.values[i]]++;
    for (int level = 255, percent = 0; level >= 0; level--)
        for (above += counts[level]; above > 0 && percent <= 100 && above * 100 >= total * (size_t)percent;
             percent++)
            pass->field_levels[percent] = (float)level / 255.0f;
    free(field.values);
}

static void set_layer_uniforms(const struct canvas *canvas, const struct weather_layer *layer,
                               const struct gl_program *program)
{
    double extinction_per_m = is_shown(layer) ? DEPTH_AT_VISIBILITY / fmax(layer->visibility_m, 1.0) : 0.0;
    gl_set_vec4(program, "u_layer", layer->base_m - canvas->eye_alt_m, fmax(layer->thickness_m, 1.0),
                fmax(layer->transition_m, 1.0), extinction_per_m);
}

/* The field is fixed to the scenery's origin, and drifts with the wind. */
static void set_cloud_uniforms(const struct veil_pass *pass, const struct canvas *canvas,
                               const struct weather_layer *layer, const struct gl_program *program)
{
    struct affine site = canvas_site_from_enu(canvas);
    double time_s = canvas->state->time_s, shift = 0.37 * (double)(layer - canvas->state->weather);
    gl_set_mat3(
        program, "u_field_from_enu",
        mat3_mul(affine_scaling(vec3(1 / FIELD_PERIOD_M, 1 / FIELD_PERIOD_M, 0)).linear, site.linear));
    gl_set_vec2(program, "u_field_at_eye",
                fmod((site.offset.x - layer->wind_east_m_s * time_s) / FIELD_PERIOD_M + shift, 1.0),
                fmod((site.offset.y - layer->wind_north_m_s * time_s) / FIELD_PERIOD_M + 2.0 * shift, 1.0));
    double percent = clamp(layer->coverage * 100.0, 0.0, 99.999);
    const float *levels = &pass->field_levels[(int)percent];
    /* The shader's soft, rounded rims eat into the heaps. As the last gaps close, they merge into a deck. */
    double level = lerp(levels[0], levels[1], percent - floor(percent)) - RIM_ALLOWANCE -
                   smoothstep(0.95, 1.0, layer->coverage);
    gl_set_vec2(program, "u_field_levels", level, fmax(pass->field_levels[0] - level, 0.2));
    gl_set_texture(program, "u_field", GL_TEXTURE_2D, pass->field);
}

static void set_volume_uniforms(const struct veil_pass *pass, const struct canvas *canvas,
                                const struct veil *veil, const struct gl_program *program)
{
    const struct volume *volume = &canvas->scenery->volumes.items[veil->part->volume];
    const struct instance *instance = veil->sighting.instance;
    struct affine model_from_enu = affine_inverse(veil->sighting.enu_from_model);
    struct affine grid_from_enu = affine_mul(volume->grid_from_model, model_from_enu);
    const int *size = canvas->scenery->grids.items[volume->grid].size;
    gl_set_mat3(program, "u_model_from_enu", model_from_enu.linear);
    gl_set_vec3(program, "u_eye_in_model", model_from_enu.offset);
    gl_set_mat3(program, "u_grid_from_enu", grid_from_enu.linear);
    gl_set_vec3(program, "u_eye_in_grid", grid_from_enu.offset);
    gl_set_vec3(program, "u_grid_size", vec3(size[0], size[1], size[2]));
    gl_set_vec4(program, "u_part", veil->part->first_shape, veil->part->shape_count, veil->nearest_m,
                5e-5 * instance->appearance->scale *
                    box_reach(&veil->part->bounds, veil->part->bounds.offset));
    gl_set_vec3(program, "u_albedo", instance_colour(instance, veil->part));
    gl_set_float(program, "u_emission", veil->part->material.emission);
    gl_set_float(program, "u_extinction", volume->extinction_per_m * instance->alpha);
    gl_set_texture(program, "u_grid", GL_TEXTURE_3D, pass->grids[volume->grid]);
}

/* `stroke` has all but the program. Each ray is cast for `step_px` pixels, as far as the inverse_range
 * allows. */
static bool begin_veil(struct veil_pass *pass, struct canvas *canvas, const struct veil *veil,
                       struct stroke stroke, GLuint inverse_range, int step_px)
{
    bool cloud = veil->layer && !is_fog(canvas, veil);
    if (cloud && !pass->field)
        make_field(pass);
    stroke.program.fragment = cloud         ? "volumetrics/cloud_layer.frag"
                              : veil->layer ? "volumetrics/fog.frag"
                                            : "volumetrics/volume.frag";
    if (!veil->layer && veil->part->kind != PART_PLAIN)
        stroke.program.defines = canvas->form_defines.text[veil->part->kind];
    stroke.blend = GL_BLEND_PREMULTIPLIED;
    const struct gl_program *program = canvas_begin(canvas, &stroke);
    if (!program)
        return false;
    gl_set_texture(program, "u_inverse_range", GL_TEXTURE_2D, inverse_range);
    gl_set_int(program, "u_step_px", step_px);
    if (veil->layer)
        set_layer_uniforms(canvas, veil->layer, program);
    else
        set_volume_uniforms(pass, canvas, veil, program);
    if (cloud)
        set_cloud_uniforms(pass, canvas, veil->layer, program);
    return true;
}

/* With the neighbours that its last pixels are filled from. */
static struct pixel_rect halved(struct pixel_rect rect)
{
    return (struct pixel_rect){rect.x / 2, rect.y / 2, rect.width / 2 + 2, rect.height / 2 + 2};
}

static bool need_targets(struct veil_pass *pass, struct canvas *canvas)
{
    struct pixel_rect size = halved((struct pixel_rect){0, 0, canvas->max_width_px, canvas->max_height_px});
    if (!canvas_need_target(canvas, &pass->guide,
                            &(struct gl_target_desc){size.width, size.height, .formats = {GL_RGBA8}}) ||
        !canvas_need_target(
            canvas, &pass->light,
            &(struct gl_target_desc){size.width, size.height, .formats = {GL_SRGB8_ALPHA8, GL_RGBA8}}))
        return false;
    for (int i = 0; i < 2; i++) {
        glBindTexture(GL_TEXTURE_2D, pass->light.textures[i]);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    }
    return true;
}

static void cast_rays(struct veil_pass *pass, struct canvas *canvas)
{
    struct stroke stroke = {.target = &pass->light, .viewport = gl_target_rect(&pass->light)};
    gl_pass_begin(&(struct gl_pass){.target = &pass->light});
    for (int i = 0; i < 2; i++)
        glClearBufferfv(GL_COLOR, i, (const float[4]){0});
    int pixels = 0;
    for (const struct veil *veil = pass->veils.items; veil < pass->veils.items + pass->veils.count; veil++) {
        if (!begin_veil(pass, canvas, veil, stroke, canvas->target->textures[1], 2))
            return;
        struct pixel_rect rect = halved(veil->rect), band = rect;
        for (band.height = BAND_PIXELS / rect.width + 1; band.y < rect.y + rect.height;
             band.y += band.height) {
            struct pixel_rect piece = pixel_rect_common(band, rect);
            canvas_draw_rects(canvas, &piece, 1);
            if ((pixels += piece.width * piece.height) >= BAND_PIXELS)
                camera_pause(canvas->camera), pixels = 0;
        }
    }
}

static void cover_veils(struct veil_pass *pass, const struct canvas *canvas)
{
    struct pixel_rect tile;
    for (int index = 0; canvas_tile(canvas, index, &tile); index++) {
        struct cover cover = {.area = tile};
        for (int i = 0; i < pass->veils.count; i++)
            cover_add(&cover, pass->veils.items[i].rect);
        rects_add_cover(&pass->rects, &cover);
    }
}

static const struct gl_program *begin_over_rects(const struct veil_pass *pass, struct canvas *canvas,
                                                 const struct stroke *stroke)
{
    const struct gl_program *program = canvas_begin(canvas, stroke);
    if (program) {
        gl_set_texture(program, "u_inverse_range", GL_TEXTURE_2D, canvas->target->textures[1]);
        gl_set_texture(program, "u_veil_light", GL_TEXTURE_2D, pass->light.textures[0]);
        gl_set_texture(program, "u_veil_range", GL_TEXTURE_2D, pass->light.textures[1]);
        gl_set_texture(program, "u_guide", GL_TEXTURE_2D, pass->guide.textures[0]);
    }
    return program;
}

void veil_pass_draw(struct veil_pass *pass, struct canvas *canvas)
{
    if (!pass->veils.count || !need_targets(pass, canvas))
        return;
    qsort(pass->veils.items, (size_t)pass->veils.count, sizeof *pass->veils.items, furthest_first);
    cover_veils(pass, canvas);
    cast_rays(pass, canvas);
    const struct gl_program *guide =
        begin_over_rects(pass, canvas,
                         &(struct stroke){.program.fragment = "volumetrics/guide.frag",
                                          .target = &pass->guide,
                                          .viewport = gl_target_rect(&pass->guide)});
    if (!guide)
        return;
    gl_set_vec4(guide, "u_rect_area", 0, 0, 2 * pass->guide.width_px, 2 * pass->guide.height_px);
    gl_set_float(guide, "u_rect_growth_px", 2);
    canvas_draw_rects(canvas, pass->rects.list.items, pass->rects.list.count);
    if (begin_over_rects(pass, canvas,
                         &(struct stroke){.program.fragment = "volumetrics/upsample.frag",
                                          .texture = canvas->target->textures[0],
                                          .blend = GL_BLEND_PREMULTIPLIED}))
        canvas_draw_rects(canvas, pass->rects.list.items, pass->rects.list.count);
}

void veil_pass_draw_over_layer(struct veil_pass *pass, struct canvas *canvas, const struct gl_target *layer,
                               const struct rects *rects, double reach_m)
{
    struct pixel_rect bounds = {0};
    for (int i = 0; i < rects->list.count; i++)
        bounds = pixel_rect_union(bounds, rects->list.items[i]);
    for (int i = 0; i < pass->veils.count; i++) {
        const struct veil *veil = &pass->veils.items[i];
        if (veil->nearest_m > reach_m || !pixel_rects_overlap(veil->rect, bounds) ||
            !begin_veil(pass, canvas, veil, (struct stroke){.texture = layer->textures[0]},
                        layer->textures[1], 1))
            continue;
        glBlendFuncSeparate(GL_DST_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE); /* coverage stays */
        glEnable(GL_SCISSOR_TEST);
        glScissor(veil->rect.x, veil->rect.y, veil->rect.width, veil->rect.height);
        canvas_draw_rects(canvas, rects->list.items, rects->list.count);
    }
}

static bool has_cloud(const struct veil_pass *pass, const struct canvas *canvas)
{
    return pass->rects.list.count && (pass->veils.count > 1 || !is_fog(canvas, pass->veils.items));
}

bool veil_pass_draw_range(const struct veil_pass *pass, struct canvas *canvas)
{
    if (!has_cloud(pass, canvas) ||
        !begin_over_rects(pass, canvas,
                          &(struct stroke){.program.fragment = "volumetrics/inverse_range.frag",
                                           .texture = canvas->target->textures[1]}))
        return false;
    canvas_draw_rects(canvas, pass->rects.list.items, pass->rects.list.count);
    return true;
}

void veil_pass_set_uniforms(const struct veil_pass *pass, const struct canvas *canvas,
                            const struct gl_program *program)
{
    set_layer_uniforms(canvas, &canvas->state->weather[0], program);
    gl_set_float(program, "u_has_cloud", has_cloud(pass, canvas));
    gl_set_texture(program, "u_veil_range", GL_TEXTURE_2D,
                   has_cloud(pass, canvas) ? pass->light.textures[1] : canvas->form_texture);
}
