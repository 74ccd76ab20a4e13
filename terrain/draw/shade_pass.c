#include "terrain/draw/shade_pass.h"

#include "terrain/draw/detail_texture.h"

static const double DETAIL_TILE_M = 8192; /* as in shaders/terrain/detail.glsl */
static const double WAVE_SPEED_M_S = 0.5;
static const double NO_WATER_M = -1e6; /* stands in for minus infinity */

/* The tree line is level through the tropics, and falls from there towards the poles. */
static const double TROPICS_DEG = 28, TREE_LINE_FALL_M_PER_DEG = 112;
static const double HIGHEST_TREE_LINE_M = 3700, LOWEST_TREE_LINE_M = 300, SNOW_ABOVE_TREES_M = 560;

static bool upload_imagery(struct shade_pass *pass, struct error *err)
{
    const struct surface *surface = pass->surface;
    int width_px = surface->imagery_width_px, height_px = surface->imagery_height_px;
    if (width_px == 0)
        return true;
    if (!gl_check_size(width_px, height_px, err))
        return false;
    pass->imagery = gl_texture_create_mipmapped(GL_SRGB8_ALPHA8, width_px, height_px, GL_CLAMP_TO_EDGE);
    gl_texture_fill_mipmapped(pass->imagery, width_px, height_px,
                              (const char *)surface + surface->imagery_offset);
    return true;
}

static bool build_program(struct shade_pass *pass, struct error *err)
{
    static const char *const VARIANTS[2][2] = {{"", "IMAGERY"}, {"WATER", "WATER IMAGERY"}};
    bool has_water = pass->surface->water_m >= pass->surface->lowest_m;
    bool has_imagery = pass->surface->imagery_width_px > 0;
    struct gl_program_desc desc = {.fragment = "terrain/shade.frag",
                                   .defines = VARIANTS[has_water][has_imagery]};
    return gl_program_init(&pass->program, &desc, err);
}

bool shade_pass_init(struct shade_pass *pass, const struct terrain *terrain, int max_width_px,
                     int max_height_px, struct error *err)
{
    *pass = (struct shade_pass){.surface = terrain->surface};
    struct gl_target_desc shaded = {max_width_px, max_height_px, .formats = {GL_RGBA8}};
    if (!gl_target_init(&pass->shaded, &shaded, err))
        return false;
    /* The edge pass blends two pixels with one fetch. */
    glBindTexture(GL_TEXTURE_2D, pass->shaded.textures[0]);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    relief_map_init(&pass->relief, terrain);
    pass->detail = detail_texture_create();
    return upload_imagery(pass, err) && build_program(pass, err);
}

void shade_pass_finish(struct shade_pass *pass)
{
    relief_map_finish(&pass->relief);
    glDeleteTextures(1, &pass->detail);
    glDeleteTextures(1, &pass->imagery);
    gl_program_finish(&pass->program);
    gl_target_finish(&pass->shaded);
}

void shade_pass_prepare(struct shade_pass *pass, const struct atmosphere *atmosphere, double scene_time_s)
{
    pass->atmosphere = *atmosphere;
    pass->time_s = scene_time_s;
    relief_map_light(&pass->relief, atmosphere->light_ecef);
}

static void set_relief_uniforms(const struct shade_pass *pass, const struct local_grid *grid)
{
    const struct gl_program *program = &pass->program;
    const struct relief_map *relief = &pass->relief;
    struct vec2 spacing_m = pass->surface->spacing_m;
    struct vec3 x_axis = vec3_normalize(vec3(grid->linear.x.x, grid->linear.y.x, 0));
    struct vec3 y_axis = vec3_normalize(vec3(grid->linear.x.y, grid->linear.y.y, 0));
    gl_set_texture(program, "u_relief", GL_TEXTURE_2D, relief->texture);
    gl_set_vec4(program, "u_relief_from_grid", 1.0 / relief->stride / relief->columns,
                1.0 / relief->stride / relief->rows,
                ((double)grid->cell[0] / relief->stride + 0.5) / relief->columns,
                ((double)grid->cell[1] / relief->stride + 0.5) / relief->rows);
    gl_set_float(program, "u_relief_texel_m", relief->stride * sqrt(spacing_m.x * spacing_m.y));
    gl_set_vec4(program, "u_enu_from_grid", x_axis.x, x_axis.y, y_axis.x, y_axis.y);
}

static double tree_line_m(const struct surface *surface)
{
    double latitude_deg = fabs(deg_from_rad(surface->reference.centre.lat_rad));
    double fall_m = TREE_LINE_FALL_M_PER_DEG * (latitude_deg - TROPICS_DEG);
    return clamp(HIGHEST_TREE_LINE_M - fall_m, LOWEST_TREE_LINE_M, HIGHEST_TREE_LINE_M);
}

static void set_cover_uniforms(const struct shade_pass *pass, const struct local_grid *grid)
{
    const struct gl_program *program = &pass->program;
    const struct surface *surface = pass->surface;
    struct vec2 spacing_m = surface->spacing_m;
    double trees_m = tree_line_m(surface);
    gl_set_texture(program, "u_detail", GL_TEXTURE_2D, pass->detail);
    gl_set_vec4(program, "u_metres_from_grid", spacing_m.x, spacing_m.y,
                remainder(grid->cell[0] * spacing_m.x, DETAIL_TILE_M),
                remainder(grid->cell[1] * spacing_m.y, DETAIL_TILE_M));
    gl_set_vec3(program, "u_climate",
                vec3(trees_m, trees_m + SNOW_ABOVE_TREES_M, fmax(surface->water_m, NO_WATER_M)));
    gl_set_float(program, "u_sea_beyond", surface->beyond_m <= surface->water_m);
    gl_set_vec2(program, "u_wave_drift", remainder(pass->time_s * WAVE_SPEED_M_S, DETAIL_TILE_M), 0);
}

/* One row of an affine map from posts, as it takes cells counted from the eye's. */
static struct vec3 from_eye_cell(const double row[3], const struct local_grid *grid)
{
    return vec3(row[0], row[1], row[2] + row[0] * grid->cell[0] + row[1] * grid->cell[1]);
}

static void set_imagery_uniforms(const struct shade_pass *pass, const struct local_grid *grid)
{
    const struct gl_program *program = &pass->program;
    const struct surface *surface = pass->surface;
    const double *u = surface->imagery_from_post[0], *v = surface->imagery_from_post[1];
    double texels_a_cell =
        fabs(u[0] * v[1] - u[1] * v[0]) * surface->imagery_width_px * surface->imagery_height_px;
    gl_set_vec3(program, "u_imagery_u", from_eye_cell(u, grid));
    gl_set_vec3(program, "u_imagery_v", from_eye_cell(v, grid));
    gl_set_float(program, "u_imagery_texel_m",
                 sqrt(surface->spacing_m.x * surface->spacing_m.y / texels_a_cell));
    gl_set_texture(program, "u_imagery", GL_TEXTURE_2D, pass->imagery);
}

GLuint shade_pass_draw(const struct shade_pass *pass, const struct camera *camera,
                       const struct local_grid *grid, GLuint hits)
{
    const struct gl_program *program = &pass->program;
    gl_pass_begin(&(struct gl_pass){.target = &pass->shaded, .program = program});
    camera_set_uniforms(camera, program);
    atmosphere_set_uniforms(&pass->atmosphere, program);
    local_grid_set_uniforms(grid, program);
    gl_set_texture(program, "u_hits", GL_TEXTURE_2D, hits);
    set_relief_uniforms(pass, grid);
    set_cover_uniforms(pass, grid);
    if (pass->imagery)
        set_imagery_uniforms(pass, grid);
    camera_draw(camera);
    return pass->shaded.textures[0];
}
