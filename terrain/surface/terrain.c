/* The terrain's life in shared memory. Queries are in queries.c. */
#include <stdlib.h>
#include <string.h>

#include "terrain/surface/surface.h"

/* Returns the size of the whole. */
static size_t lay_out(struct surface *surface)
{
    size_t size = sizeof *surface + (size_t)surface->columns * (size_t)surface->rows * sizeof(float);
    for (size_t cells = 0; cells != 1; size += cells * sizeof(uint16_t)) {
        int level = ++surface->top_level;
        cells = (size_t)level_cells(surface->columns, level) * (size_t)level_cells(surface->rows, level);
        surface->level_offsets[level] = size;
    }
    surface->imagery_offset = size;
    return size + (size_t)surface->imagery_width_px * (size_t)surface->imagery_height_px * 4;
}

static struct terrain *wrap(struct shared_memory memory)
{
    struct terrain *terrain = allocate(1, sizeof *terrain);
    struct surface *surface = memory.data;
    *terrain = (struct terrain){memory, surface, (float *)(surface + 1)};
    return terrain;
}

struct terrain *terrain_build(struct elevation *elevation, struct error *err)
{
    struct surface surface = {
        .columns = elevation->columns,
        .rows = elevation->rows,
        .fingerprint = elevation->fingerprint,
        .reference = elevation->reference,
        .spacing_m =
            grid_axes_spacing_m(georeference_axes(&elevation->reference, elevation->reference.centre)),
        .water_m = elevation->water_m,
        .voids_filled = elevation->voids_filled,
        .voids_flooded = elevation->voids_flooded,
        .imagery_width_px = elevation->imagery.width_px,
        .imagery_height_px = elevation->imagery.height_px,
    };
    memcpy(surface.imagery_from_post, elevation->imagery_from_post, sizeof surface.imagery_from_post);
    struct shared_memory memory;
    struct terrain *terrain =
        shared_memory_init(&memory, "vissys-terrain", lay_out(&surface), err) ? wrap(memory) : NULL;
    if (terrain) {
        *terrain->surface = surface;
        memcpy(terrain->heights_m, elevation->heights_m, surface.level_offsets[1] - sizeof surface);
        if (elevation->imagery.rgba)
            memcpy((char *)memory.data + surface.imagery_offset, elevation->imagery.rgba,
                   memory.size - surface.imagery_offset);
        pyramid_build(terrain);
    }
    free(elevation->heights_m);
    elevation->heights_m = NULL;
    picture_finish(&elevation->imagery);
    return terrain;
}

int terrain_fd(const struct terrain *terrain)
{
    return terrain->memory.fd;
}

struct terrain *terrain_map(int fd, struct error *err)
{
    struct shared_memory memory;
    return shared_memory_map(&memory, fd, false, err) ? wrap(memory) : NULL;
}

void terrain_destroy(struct terrain **terrain)
{
    if (!*terrain)
        return;
    shared_memory_finish(&(*terrain)->memory);
    free(*terrain);
    *terrain = NULL;
}

struct terrain_extent terrain_extent(const struct terrain *terrain)
{
    const struct surface *surface = terrain->surface;
    return (struct terrain_extent){surface->reference.centre, (surface->columns - 1) * surface->spacing_m.x,
                                   (surface->rows - 1) * surface->spacing_m.y,
                                   fmax(surface->lowest_m, surface->water_m),
                                   fmax(surface->highest_m, surface->water_m)};
}

uint64_t terrain_fingerprint(const struct terrain *terrain)
{
    return terrain->surface->fingerprint;
}

char *terrain_describe(const struct terrain *terrain)
{
    const struct surface *surface = terrain->surface;
    struct terrain_extent extent = terrain_extent(terrain);
    char *water = isfinite(surface->water_m) ? string_format("water at %g m", surface->water_m)
                                             : string_format("no water");
    char *text = string_format("%d x %d posts, %.1f x %.1f m apart: %.1f x %.1f km around lat %.5f, lon "
                               "%.5f; heights %.1f to %.1f m; %s; "
                               "%d voids filled, %d of them as sea%s",
                               surface->columns, surface->rows, surface->spacing_m.x, surface->spacing_m.y,
                               extent.width_m / 1000, extent.length_m / 1000,
                               deg_from_rad(extent.centre.lat_rad), deg_from_rad(extent.centre.lon_rad),
                               surface->lowest_m, surface->highest_m, water, surface->voids_filled,
                               surface->voids_flooded, surface->imagery_width_px ? "; imagery" : "");
    free(water);
    return text;
}
