#include "terrain/draw/range_pass.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define BLOCK_PX 4
#define DEFINES "BLOCK_PX=" GLSL_TEXT(BLOCK_PX)

enum { UPLOAD_ROWS = 64 };

/* No ray is followed further than the map's far corner, with room for the Earth's curve. */
static const double REACH_FACTOR = 1.2, REACH_SPARE_M = 1, FURTHEST_M = 1.5e6;
/* Meridians draw together towards the pole, so cells narrow along a ray. It is allowed for this far out. */
static const double CONVERGENCE_REACH_M = 3e5, CONVERGENCE_SPARE = 1.02;
static const double NO_WATER_M = -1e7;       /* stands in for minus infinity */
static const double PLAIN_BELOW_EYE_M = 1.0; /* at least, so that an eye under it still sees a horizon */

/* One cone for each block of pixels finds where its rays may start. Then each pixel casts its ray. */
enum cast { CAST_CONES, CAST_RAYS };

static int blocks(int pixels)
{
    return (pixels + BLOCK_PX - 1) / BLOCK_PX;
}

static void pack_leaf_row(const struct terrain *terrain, int row, uint32_t *out)
{
    const struct surface *surface = terrain->surface;
    const float *near = terrain_row(terrain, row), *far = terrain_row(terrain, row + 1);
    float base_m = (float)surface->base_m, steps_per_m = (float)(1.0 / surface->step_m);
    for (int i = 0; i < surface->columns; i++)
        out[i] = (uint32_t)((near[i] - base_m) * steps_per_m + 0.5f) |
                 (uint32_t)((far[i] - base_m) * steps_per_m + 0.5f) << 16;
}

static void pack_level_rows(const struct terrain *terrain, int pair, uint32_t *out)
{
    const struct surface *surface = terrain->surface;
    for (int level = 1, leaves = surface->columns - 1; level <= surface->top_level; level++) {
        int last_row = level_cells(surface->rows, level) - 1,
            first = leaves - (leaves >> (level - 1)) + 2 * level;
        if (2 * pair > last_row)
            break;
        const uint16_t *even = pyramid_row(terrain, level, 2 * pair),
                       *odd = pyramid_row(terrain, level, MIN(2 * pair + 1, last_row));
        for (int i = 0; i < level_cells(surface->columns, level); i++)
            out[first + i] = even[i] | (uint32_t)odd[i] << 16;
    }
}

/* In the layout of shaders/terrain/pyramid.glsl, a few rows at a time to save memory. */
static bool upload_pyramid(struct range_pass *pass, const struct terrain *terrain, struct error *err)
{
    const struct surface *surface = terrain->surface;
    int leaf_rows = surface->rows - 1, width = surface->columns + 2 * PYRAMID_MAX_LEVELS + 2;
    int height = leaf_rows + level_cells(surface->rows, 2);
    if (!gl_check_size(width, height, err))
        return error_prefix(err, "a terrain of %d x %d posts", surface->columns, surface->rows);
    pass->pyramid = gl_texture_create(GL_R32UI, width, height, GL_NEAREST);
    uint32_t *texels = allocate((size_t)width * UPLOAD_ROWS, sizeof *texels);
    for (int first = 0; first < height; first += UPLOAD_ROWS) {
        int count = MIN(UPLOAD_ROWS, height - first);
        for (int row = first; row < first + count; row++)
            if (row < leaf_rows)
                pack_leaf_row(terrain, row, texels + (row - first) * width);
            else
                pack_level_rows(terrain, row - leaf_rows, texels + (row - first) * width);
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, first, width, count, GL_RED_INTEGER, GL_UNSIGNED_INT, texels);
    }
    free(texels);
    return gl_check("uploading the terrain", err);
}

static const struct gl_program *program_for(struct range_pass *pass, enum cast cast, bool counting,
                                            struct error *err)
{
    static const char *const SHADERS[] = {
        [CAST_CONES] = "terrain/start.frag", [CAST_RAYS] = "terrain/range.frag"};
    struct gl_program_desc desc = {.fragment = SHADERS[cast],
                                   .defines = counting ? DEFINES " COUNT_STEPS" : DEFINES};
    return gl_program_cached(&pass->programs, &desc, err);
}

bool range_pass_init(struct range_pass *pass, const struct terrain *terrain, int max_width_px,
                     int max_height_px, struct error *err)
{
    *pass = (struct range_pass){.surface = terrain->surface};
    struct gl_target_desc starts = {blocks(max_width_px), blocks(max_height_px), .formats = {GL_R32UI}};
    struct gl_target_desc hits = {max_width_px, max_height_px, .formats = {GL_R32UI}};
    return upload_pyramid(pass, terrain, err) && program_for(pass, CAST_CONES, false, err) &&
           program_for(pass, CAST_RAYS, false, err) && gl_target_init(&pass->starts, &starts, err) &&
           gl_target_init(&pass->hits, &hits, err);
}

void range_pass_finish(struct range_pass *pass)
{
    glDeleteTextures(1, &pass->pyramid);
    gl_program_cache_finish(&pass->programs);
    gl_target_finish(&pass->starts);
    gl_target_finish(&pass->hits);
}

static struct vec2 cells_per_m_at_eye(const struct local_grid *grid)
{
    return (struct vec2){hypot(grid->linear.x.x, grid->linear.y.x),
                         hypot(grid->linear.x.y, grid->linear.y.y)};
}

static double range_to_far_corner_m(const struct surface *surface, const struct local_grid *grid)
{
    struct vec2 cells_per_m = cells_per_m_at_eye(grid);
    double columns = fmax(abs(grid->cell[0]), abs(surface->columns - grid->cell[0])) + 1;
    double rows = fmax(abs(grid->cell[1]), abs(surface->rows - grid->cell[1])) + 1;
    struct vec3 corner_m =
        vec3(columns / cells_per_m.x, rows / cells_per_m.y, grid->eye.z - surface->lowest_m);
    return REACH_FACTOR * vec3_length(corner_m) + REACH_SPARE_M;
}

static struct vec2 most_cells_per_m(const struct local_grid *grid, double reach_m)
{
    struct vec2 at_eye = cells_per_m_at_eye(grid);
    double convergence_per_m = 2 * hypot(grid->squares.z.x / at_eye.x, grid->squares.z.y / at_eye.y);
    double growth = CONVERGENCE_SPARE + fmin(reach_m, CONVERGENCE_REACH_M) * convergence_per_m;
    return (struct vec2){at_eye.x * growth, at_eye.y * growth};
}

/* Heights count from the eye. */
static void set_uniforms(const struct range_pass *pass, const struct local_grid *grid,
                         const struct gl_program *program)
{
    const struct surface *surface = pass->surface;
    double eye_m = grid->eye.z;
    double reach_m = range_to_far_corner_m(surface, grid);
    struct vec2 cells_per_m = most_cells_per_m(grid, reach_m);
    double water_m = fmax(surface->water_m - eye_m, NO_WATER_M);
    double plain_m = fmin(surface->beyond_m - eye_m, -PLAIN_BELOW_EYE_M);

    local_grid_set_uniforms(grid, program);
    gl_set_texture(program, "u_pyramid", GL_TEXTURE_2D, pass->pyramid);
    gl_set_texture(program, "u_start", GL_TEXTURE_2D, pass->starts.textures[0]);
    glUniform2i(gl_uniform(program, "u_cells"), surface->columns - 1, surface->rows - 1);
    gl_set_int(program, "u_top_level", surface->top_level);
    gl_set_vec2(program, "u_height_scale", surface->step_m, surface->base_m - eye_m);
    gl_set_vec2(program, "u_cells_per_m", cells_per_m.x, cells_per_m.y);
    gl_set_float(program, "u_highest", surface->highest_m + surface->step_m - eye_m);
    gl_set_float(program, "u_furthest", grid->in_reach ? fmin(reach_m, FURTHEST_M) : 0.0);
    gl_set_vec2(program, "u_levels", water_m, plain_m);
}

/* Gives the part of its target that it has filled. */
static struct pixel_rect draw_cast(struct range_pass *pass, const struct camera *camera,
                                   const struct local_grid *grid, enum cast cast, bool counting)
{
    struct error err; /* the programs that frames need were built at the start */
    const struct gl_program *program = program_for(pass, cast, counting, &err);
    const struct gl_target *target = &pass->hits;
    struct camera area = *camera;
    if (cast == CAST_CONES) {
        target = &pass->starts;
        area.width_px = blocks(camera->width_px);
        area.height_px = blocks(camera->height_px);
    }
    gl_pass_begin(&(struct gl_pass){.target = target, .program = program});
    camera_set_uniforms(camera, program);
    set_uniforms(pass, grid, program);
    camera_draw(&area);
    return (struct pixel_rect){0, 0, area.width_px, area.height_px};
}

GLuint range_pass_draw(struct range_pass *pass, const struct camera *camera, const struct local_grid *grid)
{
    draw_cast(pass, camera, grid, CAST_CONES, false);
    draw_cast(pass, camera, grid, CAST_RAYS, false);
    return pass->hits.textures[0];
}

float *range_pass_read(const struct gl_target *target, struct pixel_rect rect)
{
    size_t count = (size_t)rect.width * (size_t)rect.height;
    uint32_t(*texels)[4] = allocate(count, sizeof *texels); /* the one form that every driver reads */
    float *values = allocate(count, sizeof *values);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, target->framebuffer);
    glReadPixels(rect.x, rect.y, rect.width, rect.height, GL_RGBA_INTEGER, GL_UNSIGNED_INT, texels);
    for (size_t i = 0; i < count; i++)
        memcpy(&values[i], texels[i], sizeof *values);
    free(texels);
    return values;
}

static double sum_of(const struct gl_target *target, struct pixel_rect rect)
{
    float *values = range_pass_read(target, rect);
    double sum = 0.0;
    for (int i = 0; i < rect.width * rect.height; i++)
        sum += values[i];
    free(values);
    return sum;
}

double range_pass_count_steps(struct range_pass *pass, const struct camera *camera,
                              const struct local_grid *grid)
{
    double steps = sum_of(&pass->starts, draw_cast(pass, camera, grid, CAST_CONES, true));
    draw_cast(pass, camera, grid, CAST_CONES, false);
    steps += sum_of(&pass->hits, draw_cast(pass, camera, grid, CAST_RAYS, true));
    return steps / camera->width_px / camera->height_px;
}
