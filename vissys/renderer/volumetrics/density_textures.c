#include "vissys/renderer/volumetrics/density_textures.h"

#include <stdlib.h>

/* The shader's soft, rounded rims eat into the heaps. As the last gaps close, they merge into a deck. */
static const double RIM_ALLOWANCE = 0.052, DECK_COVERAGE = 0.95;
static const double LEAST_RISE = 0.2;      /* so that sparse heaps are low ones */
static const double MOST_PERCENT = 99.999; /* leaves a percentile above it to interpolate towards */

GLuint density_grid_upload(const struct scenery *scenery, const struct density_grid *grid, struct error *err)
{
    GLint limit = 0;
    glGetIntegerv(GL_MAX_3D_TEXTURE_SIZE, &limit);
    if (grid->size[0] > limit || grid->size[1] > limit || grid->size[2] > limit) {
        error_set(err, ERR_LIMIT, "a volume of %dx%dx%d voxels is past this GPU's limit of %d a side",
                  grid->size[0], grid->size[1], grid->size[2], limit);
        return 0;
    }
    GLuint texture;
    int levels = density_level_count(grid->size);
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_3D, texture);
    glTexStorage3D(GL_TEXTURE_3D, levels, GL_RG8, grid->size[0], grid->size[1], grid->size[2]);
    const struct voxel *voxels = scenery->voxels.items + grid->first_voxel;
    for (int level = 0; level < levels; level++) {
        int size[3];
        density_level_size(grid->size, level, size);
        glTexSubImage3D(GL_TEXTURE_3D, level, 0, 0, 0, size[0], size[1], size[2], GL_RG, GL_UNSIGNED_BYTE,
                        voxels);
        voxels += voxel_count(size);
    }
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    glTexParameteri(GL_TEXTURE_3D, GL_TEXTURE_WRAP_R, GL_CLAMP_TO_EDGE);
    return texture;
}

static void find_percentiles(struct cloud_field *field, const struct density *heights)
{
    size_t counts[UINT8_MAX + 1] = {0}, total = voxel_count(heights->size);
    for (size_t i = 0; i < total; i++)
        counts[heights->values[i]]++;
    size_t above = 0, percent = 0;
    for (int height = UINT8_MAX; height >= 0; height--) {
        above += counts[height];
        while (above > 0 && percent < COUNT_OF(field->percentiles) && above * 100 >= total * percent)
            field->percentiles[percent++] = (float)height / UINT8_MAX;
    }
}

void cloud_field_init(struct cloud_field *field)
{
    struct density heights = density_make_cloud_field();
    field->texture = gl_texture_create(GL_R8, CLOUD_FIELD_SIDE, CLOUD_FIELD_SIDE, GL_LINEAR);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, CLOUD_FIELD_SIDE, CLOUD_FIELD_SIDE, GL_RED, GL_UNSIGNED_BYTE,
                    heights.values);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_REPEAT);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_REPEAT);
    find_percentiles(field, &heights);
    free(heights.values);
}

void cloud_field_finish(struct cloud_field *field)
{
    glDeleteTextures(1, &field->texture);
}

struct vec2 cloud_field_levels(const struct cloud_field *field, double coverage)
{
    double percent = clamp(coverage * 100.0, 0.0, MOST_PERCENT);
    const float *around = &field->percentiles[(int)percent];
    double height = lerp(around[0], around[1], percent - floor(percent));
    double begin = height - RIM_ALLOWANCE - smoothstep(DECK_COVERAGE, 1.0, coverage);
    return (struct vec2){begin, fmax(field->percentiles[0] - begin, LEAST_RISE)};
}
