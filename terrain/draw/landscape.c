#include "terrain/draw/landscape.h"

#include <stdlib.h>

#include "terrain/draw/detail_texture.h"
#include "terrain/draw/range_pass.h"
#include "terrain/draw/relief_map.h"
#include "vissys/renderer/sky/daylight.h"

static const double DETAIL_TILE_M = 8192; /* TILE in shaders/terrain/ground.glsl */
static const double WAVE_SPEED_M_S = 0.5;
enum { STARS = 1500 };

struct landscape {
    const struct terrain *terrain;
    struct range_pass ranges;
    struct daylight daylight;
    struct relief_map relief;
    GLuint detail, imagery;
    struct gl_program shade, edges, heavens;
    struct gl_target shaded;
    struct environment environment;
    double time_s;
};

static bool upload_imagery(struct landscape *landscape, struct error *err)
{
    const struct surface *surface = landscape->terrain->surface;
    int width_px = surface->imagery_width_px, height_px = surface->imagery_height_px;
    if (width_px == 0 || !gl_check_size(width_px, height_px, err))
        return width_px == 0;
    landscape->imagery = gl_texture_create_mipmapped(GL_SRGB8_ALPHA8, width_px, height_px, GL_CLAMP_TO_EDGE);
    gl_texture_fill_mipmapped(landscape->imagery, width_px, height_px,
                              (const char *)surface + surface->imagery_offset);
    return true;
}

static bool init(struct landscape *landscape, int max_width_px, int max_height_px, struct error *err)
{
    static const char *const variants[2][2] = {{"", "IMAGERY"}, {"WATER", "WATER IMAGERY"}};
    const struct surface *surface = landscape->terrain->surface;
    struct gl_program_desc shade = {
        .fragment = "terrain/shade.frag",
        .defines = variants[surface->water_m >= surface->lowest_m][surface->imagery_width_px > 0]};
    if (!range_pass_init(&landscape->ranges, landscape->terrain, max_width_px, max_height_px, err) ||
        !gl_target_init(&landscape->shaded,
                        &(struct gl_target_desc){max_width_px, max_height_px, {GL_RGBA8}, false}, err))
        return false;
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    daylight_init(&landscape->daylight);
    relief_map_init(&landscape->relief, landscape->terrain);
    landscape->detail = detail_texture_create();
    return upload_imagery(landscape, err) && gl_program_init(&landscape->shade, &shade, err) &&
           gl_program_init(&landscape->edges, &(struct gl_program_desc){.fragment = "terrain/edges.frag"},
                           err) &&
           gl_program_init(
               &landscape->heavens,
               &(struct gl_program_desc){.vertex = "sky/heavens.vert", .fragment = "sky/heavens.frag"},
               err) &&
           gl_check("preparing the landscape", err);
}

struct landscape *landscape_create(const struct terrain *terrain, int max_width_px, int max_height_px,
                                   struct error *err)
{
    struct landscape *landscape = allocate(1, sizeof *landscape);
    landscape->terrain = terrain;
    if (!init(landscape, max_width_px, max_height_px, err))
        landscape_destroy(&landscape);
    return landscape;
}

void landscape_destroy(struct landscape **landscape)
{
    struct landscape *self = *landscape;
    if (!self)
        return;
    range_pass_finish(&self->ranges);
    daylight_finish(&self->daylight);
    relief_map_finish(&self->relief);
    glDeleteTextures(1, &self->detail);
    glDeleteTextures(1, &self->imagery);
    gl_program_finish(&self->shade);
    gl_program_finish(&self->edges);
    gl_program_finish(&self->heavens);
    gl_target_finish(&self->shaded);
    free(self);
    *landscape = NULL;
}

void landscape_set_light(struct landscape *landscape, const struct environment *environment, struct ecef eye,
                         double scene_time_s)
{
    landscape->environment = *environment;
    landscape->time_s = scene_time_s;
    daylight_update(&landscape->daylight, environment, terrain_extent(landscape->terrain), eye);
    relief_map_light(&landscape->relief, landscape->daylight.light_ecef);
}

void landscape_set_atmosphere_uniforms(const struct landscape *landscape, const struct gl_program *program)
{
    daylight_set_uniforms(&landscape->daylight, program);
}

/* Both lines fall towards the poles. */
static struct vec3 climate_of(const struct surface *surface)
{
    double latitude_deg = fabs(deg_from_rad(surface->reference.centre.lat_rad));
    double trees_m = clamp(3700 - 112 * (latitude_deg - 28), 300, 3700);
    return vec3(trees_m, trees_m + 560, fmax(surface->water_m, -1e6));
}

static void set_map_uniforms(const struct landscape *landscape, const struct local_grid *grid)
{
    const struct gl_program *program = &landscape->shade;
    const struct surface *surface = landscape->terrain->surface;
    const struct relief_map *relief = &landscape->relief;
    struct vec2 spacing_m = surface->spacing_m;
    struct vec3 x_axis = vec3_normalize(vec3(grid->linear.x.x, grid->linear.y.x, 0)),
                y_axis = vec3_normalize(vec3(grid->linear.x.y, grid->linear.y.y, 0));
    gl_set_texture(program, "u_relief", GL_TEXTURE_2D, relief->texture);
    gl_set_vec4(program, "u_relief_from_grid", 1.0 / relief->stride / relief->columns,
                1.0 / relief->stride / relief->rows,
                ((double)grid->cell[0] / relief->stride + 0.5) / relief->columns,
                ((double)grid->cell[1] / relief->stride + 0.5) / relief->rows);
    gl_set_float(program, "u_relief_texel_m", relief->stride * sqrt(spacing_m.x * spacing_m.y));
    gl_set_vec4(program, "u_enu_from_grid", x_axis.x, x_axis.y, y_axis.x, y_axis.y);
    gl_set_texture(program, "u_detail", GL_TEXTURE_2D, landscape->detail);
    gl_set_vec4(program, "u_metres_from_grid", spacing_m.x, spacing_m.y,
                remainder(grid->cell[0] * spacing_m.x, DETAIL_TILE_M),
                remainder(grid->cell[1] * spacing_m.y, DETAIL_TILE_M));
    gl_set_vec3(program, "u_climate", climate_of(surface));
    gl_set_float(program, "u_sea_beyond", surface->beyond_m <= surface->water_m);
    gl_set_vec2(program, "u_wave_drift", remainder(landscape->time_s * WAVE_SPEED_M_S, DETAIL_TILE_M), 0);
}

static void set_imagery_uniforms(const struct landscape *landscape, const struct local_grid *grid)
{
    const struct surface *surface = landscape->terrain->surface;
    const double(*to)[3] = surface->imagery_from_post;
    for (int i = 0; i < 2; i++)
        gl_set_vec3(&landscape->shade, i ? "u_imagery_v" : "u_imagery_u",
                    vec3(to[i][0], to[i][1], to[i][2] + to[i][0] * grid->cell[0] + to[i][1] * grid->cell[1]));
    double texels_a_cell = fabs(to[0][0] * to[1][1] - to[0][1] * to[1][0]) * surface->imagery_width_px *
                           surface->imagery_height_px;
    gl_set_float(&landscape->shade, "u_imagery_texel_m",
                 sqrt(surface->spacing_m.x * surface->spacing_m.y / texels_a_cell));
    gl_set_texture(&landscape->shade, "u_imagery", GL_TEXTURE_2D, landscape->imagery);
}

static void begin(const struct landscape *landscape, const struct camera *camera, const struct gl_pass *pass)
{
    gl_pass_begin(pass);
    camera_set_uniforms(camera, pass->program);
    daylight_set_uniforms(&landscape->daylight, pass->program);
    gl_set_texture(pass->program, "u_hits", GL_TEXTURE_2D, landscape->ranges.hits.textures[0]);
}

static void draw_heavens(const struct landscape *landscape, const struct camera *camera,
                         const struct gl_target *target)
{
    const struct daylight *daylight = &landscape->daylight;
    const struct environment *environment = &landscape->environment;
    const struct vec3 bodies[] = {daylight->heavens.sun, daylight->heavens.moon};
    const double strengths[] = {environment->sun, environment->moon * lerp(1.0, 0.35, daylight->day)};
    double starlight =
        environment->stars * environment->star_brightness * smoothstep(-0.09, -0.2, daylight->desc.sun_sine);
    float directions[2][3], colours[3][3];
    for (int i = 0; i < 2; i++) {
        struct vec3 direction = mat3_apply(daylight->enu_from_ecef, bodies[i]);
        vec3_store(directions[i], direction);
        vec3_store(colours[i], vec3_scale(air_transmittance(&daylight->air, &daylight->desc, daylight->eye_m,
                                                            direction.z),
                                          strengths[i] * (i == 0 ? daylight->exposure / 3 : 1.3)));
    }
    vec3_store(colours[2], vec3(2 * starlight, 2 * starlight, 2 * starlight));

    const struct gl_program *program = &landscape->heavens;
    begin(landscape, camera,
          &(struct gl_pass){.target = target,
                            .program = program,
                            .blend = GL_BLEND_ADD,
                            .viewport = {0, 0, camera->width_px, camera->height_px}});
    glUniform3fv(gl_uniform(program, "u_bodies"), 2, directions[0]);
    glUniform3fv(gl_uniform(program, "u_body_colours"), 3, colours[0]);
    gl_set_mat3(program, "u_enu_from_equatorial",
                mat3_mul(daylight->enu_from_ecef, daylight->heavens.ecef_from_equatorial));
    glDrawBuffers(1, (GLenum[]){GL_COLOR_ATTACHMENT0});
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, starlight > 0 ? 2 + STARS : 2);
    glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
}

void landscape_draw(struct landscape *landscape, const struct camera *camera, const struct gl_target *target)
{
    struct local_grid grid = local_grid_at(landscape->terrain->surface, camera->eye);
    range_pass_draw(&landscape->ranges, camera, &grid);

    begin(landscape, camera, &(struct gl_pass){.target = &landscape->shaded, .program = &landscape->shade});
    local_grid_set_uniforms(&grid, &landscape->shade);
    set_map_uniforms(landscape, &grid);
    if (landscape->imagery)
        set_imagery_uniforms(landscape, &grid);
    camera_draw(camera);

    begin(landscape, camera, &(struct gl_pass){.target = target, .program = &landscape->edges});
    gl_set_texture(&landscape->edges, "u_shaded", GL_TEXTURE_2D, landscape->shaded.textures[0]);
    camera_draw(camera);
    draw_heavens(landscape, camera, target);
}
