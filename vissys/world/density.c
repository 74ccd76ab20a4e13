/* Mip levels, and the distances that let a ray leap over empty space (Cohen and Sheffer 1994). */
#include "vissys/world/density.h"

int density_level_count(const int size[3])
{
    int count = 1;
    while ((size[0] | size[1] | size[2]) >> count)
        count++;
    return count;
}

void density_level_size(const int size[3], int level, int out_size[3])
{
    for (int axis = 0; axis < 3; axis++)
        out_size[axis] = size[axis] >> level ? size[axis] >> level : 1;
}

size_t density_pyramid_size(const int size[3])
{
    size_t total = 0;
    for (int level = 0; level < density_level_count(size); level++) {
        int level_size[3];
        density_level_size(size, level, level_size);
        total += voxel_count(level_size);
    }
    return total;
}

static void pass_on(const struct voxel *from, struct voxel *to)
{
    if (from->clearance + 1 < to->clearance)
        to->clearance = (uint8_t)(from->clearance + 1);
}

static void measure_clearance(struct voxel *voxels, const int size[3])
{
    size_t count = voxel_count(size), stride = 1;
    for (size_t i = 0; i < count; i++)
        voxels[i].clearance = voxels[i].density ? 0 : UINT8_MAX;
    for (int axis = 0; axis < 3; stride *= (size_t)size[axis++]) {
        size_t span = stride * (size_t)size[axis];
        for (struct voxel *run = voxels; run < voxels + count; run += span) {
            for (size_t i = stride; i < span; i++)
                pass_on(&run[i - stride], &run[i]);
            for (size_t i = span - 1; i >= stride; i--)
                pass_on(&run[i], &run[i - stride]);
        }
    }
}

/* The mean of the fine voxels under a coarse one: two along each axis, or three where a size is odd. */
static uint8_t mean_under(const struct voxel *fine, const int fine_size[3], const int size[3],
                          const int at[3])
{
    int from[3], to[3], sum = 0, count = 1;
    for (int axis = 0; axis < 3; axis++) {
        from[axis] = at[axis] * fine_size[axis] / size[axis];
        to[axis] = (at[axis] + 1) * fine_size[axis] / size[axis];
        count *= to[axis] - from[axis];
    }
    for (int z = from[2]; z < to[2]; z++)
        for (int y = from[1]; y < to[1]; y++)
            for (int x = from[0]; x < to[0]; x++)
                sum += fine[(z * fine_size[1] + y) * fine_size[0] + x].density;
    return (uint8_t)((sum + count / 2) / count);
}

void density_build_pyramid(const struct density *density, struct voxel *out_voxels)
{
    for (size_t i = 0; i < voxel_count(density->size); i++)
        out_voxels[i].density = density->values[i];
    measure_clearance(out_voxels, density->size);
    for (int level = 1; level < density_level_count(density->size); level++) {
        int fine_size[3], size[3], at[3];
        density_level_size(density->size, level - 1, fine_size);
        density_level_size(density->size, level, size);
        const struct voxel *fine = out_voxels;
        struct voxel *next = out_voxels += voxel_count(fine_size);
        for (at[2] = 0; at[2] < size[2]; at[2]++)
            for (at[1] = 0; at[1] < size[1]; at[1]++)
                for (at[0] = 0; at[0] < size[0]; at[0]++)
                    next++->density = mean_under(fine, fine_size, size, at);
        measure_clearance(out_voxels, size);
    }
}
