/* What fills a volume. */
#include <stdlib.h>

#include "vissys/config/scene/builder.h"
#include "vissys/config/scene/density_file.h"

enum { MAX_GRIDS = 64, MAX_VOXELS_IN_ALL = 2 * DENSITY_MAX_VOXELS, MAX_FILE_MEBIBYTES = 600 };

static const struct {
    struct vec3 colour;
    double extinction_per_m;
} DEFAULTS[] = {
    [DENSITY_CLOUD] = {{0.95, 0.95, 0.95}, 0.04},
    [DENSITY_SMOKE] = {{0.05, 0.05, 0.05}, 0.25},
    [DENSITY_DUST] = {{0.5, 0.38, 0.24}, 0.05},
    [DENSITY_UNIFORM] = {{0.95, 0.95, 0.95}, 0.01},
};

/* A file has the defaults of a cloud. */
static enum density_kind read_kind(struct json form)
{
    struct json density = json_get(form, "density");
    return cJSON_IsObject(density.item)
               ? DENSITY_CLOUD
               : (enum density_kind)json_choice(density, DENSITY_CLOUD, DENSITY_KINDS);
}

struct vec3 volume_colour(struct json form)
{
    return DEFAULTS[read_kind(form)].colour;
}

static struct sample_layout read_raw_layout(struct json source)
{
    struct sample_layout layout = {.size = {1, 1, 1}};
    struct json dimensions = json_get(source, "dimensions"), side = json_first(dimensions);
    json_list(dimensions, 3, 3);
    for (int axis = 0; axis < 3 && json_present(side); axis++, side = json_next(side))
        layout.size[axis] = json_integer(side, 1, 1, 1 << 20);
    layout.type = (enum sample_type)json_choice(json_get(source, "type"), SAMPLE_UINT8, SAMPLE_TYPES);
    layout.big_endian = json_choice(json_get(source, "endian"), 0, "little big");
    layout.byte_skip = json_integer(json_get(source, "skip"), 0, 0, 1 << 24);
    return layout;
}

/* Replaces a detached header, and its path, by the file that it names. */
static bool follow_header(struct scenery_builder *builder, const struct nrrd_header *header, char **path,
                          struct bytes *file, struct error *err)
{
    char *folder = path_folder(*path);
    free(*path);
    free(file->data);
    *path = path_join(folder, header->data_file);
    *file = (struct bytes){0};
    free(folder);
    return builder_read_file(builder, *path, MAX_FILE_MEBIBYTES * MEBIBYTE, file, err);
}

static struct density read_density_file(struct scenery_builder *builder, struct json source)
{
    bool raw = json_has(source, "dimensions");
    json_object(source, raw ? "file range dimensions type endian skip" : "file range dimensions");
    struct nrrd_header header = {.layout = read_raw_layout(source)};
    struct vec2 range = json_vec2(json_get(source, "range"), (struct vec2){0, 0}, -1e30, 1e30);
    struct json place = json_need(source, "file");
    char *path = json_path(place);
    struct bytes file = {0};
    struct density density = {0};
    bool ok = path && builder_read_file(builder, path, MAX_FILE_MEBIBYTES * MEBIBYTE, &file, place.err) &&
              (raw || nrrd_parse_header(path, file.data, file.size, &header, place.err)) &&
              (!header.data_file[0] || follow_header(builder, &header, &path, &file, place.err));
    size_t start = header.data_file[0] ? 0 : header.length;
    header.layout.low = range.x;
    header.layout.high = range.y;
    header.layout.exact = raw;
    if (path && !(ok && density_decode(path, file.data + start, file.size - start, &header.layout, &density,
                                       place.err)))
        json_blame(place, place.err);
    free(file.data);
    free(path);
    return density;
}

static int add_grid(struct scenery *scenery, struct density density, struct json place)
{
    int voxels = density.values ? (int)density_pyramid_size(density.size) : 0;
    if (voxels && builder_has_room(place, scenery->voxels.count, voxels, MAX_VOXELS_IN_ALL,
                                   "voxels, with their mip levels")) {
        *list_add(scenery->grids, 1) =
            (struct density_grid){{density.size[0], density.size[1], density.size[2]}, scenery->voxels.count};
        density_build_pyramid(&density, list_add(scenery->voxels, voxels));
    }
    free(density.values);
    return scenery->grids.count - 1;
}

static int find_grid(struct scenery_builder *builder, struct json form)
{
    struct json source = json_get(form, "density");
    enum density_kind kind = read_kind(form);
    int seed = json_integer(json_get(form, "seed"), 1, 0, 1000000);
    bool from_file = cJSON_IsObject(source.item);
    char *text = from_file ? cJSON_PrintUnformatted(source.item) : NULL;
    char *memo =
        text ? string_format("file %s %s", source.file, text) : string_format("made %d %d", kind, seed);
    int grid = builder_recall(builder, memo);
    if (grid < 0 &&
        builder_has_room(form, builder->scenery.grids.count, 1, MAX_GRIDS, "different densities")) {
        grid = add_grid(&builder->scenery,
                        from_file ? read_density_file(builder, source) : density_make(kind, seed), source);
        builder_remember(builder, memo, grid);
    }
    free(memo);
    cJSON_free(text);
    return grid;
}

int read_volume(struct scenery_builder *builder, struct json form, struct affine model_from_form)
{
    struct vec3 size_m = read_size(json_need(form, "size"));
    struct affine form_from_grid = affine_scaling(size_m);
    form_from_grid.offset = vec3_scale(size_m, -0.5);
    struct volume volume = {.grid_from_model = affine_inverse(affine_mul(model_from_form, form_from_grid))};
    volume.extinction_per_m =
        json_number(json_get(form, "extinction"), DEFAULTS[read_kind(form)].extinction_per_m, 0, 1000);
    volume.grid = find_grid(builder, form);
    *list_add(builder->scenery.volumes, 1) = volume;
    return builder->scenery.volumes.count - 1;
}
