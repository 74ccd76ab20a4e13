#include "terrain/draw/range_pass.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define BLOCK_PX 4
#define TEXT(value) #value
#define BLOCK_DEFINE(value) "BLOCK_PX=" TEXT(value)

enum { UPLOAD_ROWS = 64 };
static const double FURTHEST_M = 1.5e6;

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

/* In the layout of shaders/terrain/pyramid.glsl, a few rows at a time so that no second copy is ever whole.
 */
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

static const struct gl_program *program_for(struct range_pass *pass, bool coarse, bool counting,
                                            struct error *err)
{
    return gl_program_cached(
        &pass->programs,
        &(struct gl_program_desc){.fragment = coarse ? "terrain/start.frag" : "terrain/range.frag",
                                  .defines = counting ? BLOCK_DEFINE(BLOCK_PX) " COUNT_STEPS"
                                                      : BLOCK_DEFINE(BLOCK_PX)},
        err);
}

bool range_pass_init(struct range_pass *pass, const struct terrain *terrain, int max_width_px,
                     int max_height_px, struct error *err)
{
    *pass = (struct range_pass){.surface = terrain->surface};
    return upload_pyramid(pass, terrain, err) && program_for(pass, true, false, err) &&
           program_for(pass, false, false, err) &&
           gl_target_init(
               &pass->starts,
               &(struct gl_target_desc){blocks(max_width_px), blocks(max_height_px), {GL_R32UI}, false},
               err) &&
           gl_target_init(&pass->hits,
                          &(struct gl_target_desc){max_width_px, max_height_px, {GL_R32UI}, false}, err);
}

void range_pass_finish(struct range_pass *pass)
{
    glDeleteTextures(1, &pass->pyramid);
    gl_program_cache_finish(&pass->programs);
    gl_target_finish(&pass->starts);
    gl_target_finish(&pass->hits);
}

static void set_uniforms(const struct range_pass *pass, const struct local_grid *grid,
                         const struct gl_program *program)
{
    const struct surface *surface = pass->surface;
    struct vec2 cells_per_m = {hypot(grid->linear.x.x, grid->linear.y.x),
                               hypot(grid->linear.x.y, grid->linear.y.y)};
    double across = fmax(abs(grid->cell[0]), abs(surface->columns - grid->cell[0])) + 1;
    double down = fmax(abs(grid->cell[1]), abs(surface->rows - grid->cell[1])) + 1, eye_m = grid->eye.z;
    double furthest_m =
        1.2 * vec3_length(vec3(across / cells_per_m.x, down / cells_per_m.y, eye_m - surface->lowest_m)) + 1;
    /* Meridians draw together towards the pole. */
    double crowding = 1.02 + fmin(furthest_m, 3e5) *
                                 hypot(grid->squares.z.x / cells_per_m.x, grid->squares.z.y / cells_per_m.y) *
                                 2;

    local_grid_set_uniforms(grid, program);
    gl_set_texture(program, "u_pyramid", GL_TEXTURE_2D, pass->pyramid);
    gl_set_texture(program, "u_start", GL_TEXTURE_2D, pass->starts.textures[0]);
    glUniform2i(gl_uniform(program, "u_cells"), surface->columns - 1, surface->rows - 1);
    gl_set_int(program, "u_top_level", surface->top_level);
    gl_set_vec2(program, "u_height_scale", surface->step_m, surface->base_m - eye_m);
    gl_set_vec2(program, "u_cells_per_m", cells_per_m.x * crowding, cells_per_m.y * crowding);
    gl_set_float(program, "u_highest", surface->highest_m + surface->step_m - eye_m);
    gl_set_float(program, "u_furthest", grid->in_reach ? fmin(furthest_m, FURTHEST_M) : 0.0);
    gl_set_vec2(program, "u_levels", fmax(surface->water_m - eye_m, -1e7),
                fmin(surface->beyond_m - eye_m, -1.0));
}

static struct pixel_rect draw_stage(struct range_pass *pass, const struct camera *camera,
                                    const struct local_grid *grid, bool coarse, bool counting)
{
    struct error err; /* the programs that frames need were built at the start */
    const struct gl_program *program = program_for(pass, coarse, counting, &err);
    struct camera area = *camera;
    area.width_px = coarse ? blocks(camera->width_px) : camera->width_px;
    area.height_px = coarse ? blocks(camera->height_px) : camera->height_px;
    gl_pass_begin(&(struct gl_pass){.target = coarse ? &pass->starts : &pass->hits, .program = program});
    camera_set_uniforms(camera, program);
    set_uniforms(pass, grid, program);
    camera_draw(&area);
    return (struct pixel_rect){0, 0, area.width_px, area.height_px};
}

void range_pass_draw(struct range_pass *pass, const struct camera *camera, const struct local_grid *grid)
{
    draw_stage(pass, camera, grid, true, false);
    draw_stage(pass, camera, grid, false, false);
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
    double steps = sum_of(&pass->starts, draw_stage(pass, camera, grid, true, true));
    draw_stage(pass, camera, grid, true, false);
    steps += sum_of(&pass->hits, draw_stage(pass, camera, grid, false, true));
    return steps / camera->width_px / camera->height_px;
}
