#include "channels/files/obj.h"

#include <stdlib.h>
#include <string.h>

#include "vissys/base/list.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"

enum { MAX_ITEMS = 6000000 };

typedef LIST_OF(struct vec3) point_list;

struct corner {
    int place, coordinate; /* -1 for none */
};

struct obj {
    point_list places, coordinates;
    LIST_OF(struct corner) corners; /* three to a triangle */
};

static const char *add_point(point_list *list, char **words, int needed)
{
    double values[3] = {0};
    for (int i = 0; i < 3; i++) {
        const char *word = strtok_r(NULL, " \t", words);
        if (word ? !text_to_number(word, &values[i]) || fabs(values[i]) > 1e9 : i < needed)
            return "finite numbers with a decimal point";
    }
    *list_add(*list, 1) = vec3(values[0], values[1], values[2]);
    return NULL;
}

/* From 1, or back from the last. -2 if there is no such item. */
static int resolve(const char *text, int count)
{
    char *end;
    long index = strtol(text, &end, 10);
    return (*end && *end != '/') || index == 0 || index > count || index < -count
               ? -2
               : (int)(index > 0 ? index - 1 : count + index);
}

static const char *add_face(struct obj *obj, char **words)
{
    struct corner fan[3];
    int count = 0;
    for (const char *word; (word = strtok_r(NULL, " \t", words)); count++) {
        const char *slash = strchr(word, '/');
        struct corner corner = {
            resolve(word, obj->places.count),
            slash && slash[1] && slash[1] != '/' ? resolve(slash + 1, obj->coordinates.count) : -1};
        if (corner.place < 0 || corner.coordinate < -1)
            return "a face whose vertices are defined above it";
        fan[count < 2 ? count : 2] = corner;
        for (int i = 0; count >= 2 && i < 3; i++)
            *list_add(obj->corners, 1) = fan[i];
        fan[1] = count >= 2 ? corner : fan[count];
    }
    return count < 3 ? "a face of at least three vertices" : NULL;
}

static const char *parse_line(struct obj *obj, char *line)
{
    char *words;
    line[strcspn(line, "#")] = '\0';
    const char *kind = strtok_r(line, " \t", &words);
    if (obj->corners.count > MAX_ITEMS || obj->places.count + obj->coordinates.count > MAX_ITEMS)
        return "a mesh within the limit of two million triangles";
    switch (kind ? words_index("v vt f", kind) : -1) {
    case 0: return add_point(&obj->places, &words, 2);
    case 1: return add_point(&obj->coordinates, &words, 2);
    case 2: return add_face(obj, &words);
    default: return NULL;
    }
}

static bool parse(const char *name, struct bytes file, struct obj *obj, struct error *err)
{
    char *text = text_decode_lenient(name, file.data, file.size, err), *rest = text;
    const char *expected = NULL;
    int line = 0;
    for (char *at = text; at && (at = strstr(at, "\\\n"));)
        at[0] = at[1] = ' ';
    for (; rest && !expected; line++)
        expected = parse_line(obj, strsep(&rest, "\n"));
    bool ok =
        text && (!expected || fail(err, ERR_SYNTAX, "%s: line %d: expected %s", name, line, expected)) &&
        (obj->corners.count > 0 || fail(err, ERR_SYNTAX, "%s: found no faces, expected an OBJ mesh", name));
    free(text);
    return ok;
}

static void finish(struct obj *obj)
{
    free(obj->places.items);
    free(obj->coordinates.items);
    free(obj->corners.items);
}

bool obj_parse_screen(const char *name, struct bytes file, struct mat3 screen_from_file,
                      struct triangle_mesh *out, struct error *err)
{
    struct obj obj = {0};
    bool ok = parse(name, file, &obj, err);
    if (ok) {
        *out = (struct triangle_mesh){obj.corners.count / 3,
                                      allocate((size_t)obj.corners.count / 3, sizeof *out->triangles), NULL};
        for (int i = 0; i < obj.corners.count; i++)
            out->triangles[i / 3].corners[i % 3] =
                mat3_apply(screen_from_file, obj.places.items[obj.corners.items[i].place]);
        triangle_mesh_index(out);
    }
    finish(&obj);
    return ok;
}

bool obj_load_screen(const char *path, struct mat3 screen_from_file, struct triangle_mesh *out,
                     struct error *err)
{
    struct bytes file = {0};
    bool ok = file_read(path, 256 * MEBIBYTE, &file, err) &&
              obj_parse_screen(path, file, screen_from_file, out, err);
    free(file.data);
    return ok;
}

/* Corners that agree share a node. A face without `vt` indices takes the `vt` of each vertex's own number. */
static bool make_warp(const char *name, const struct obj *obj, struct warp *warp, struct error *err)
{
    *warp = warp_make_grid(WARP_TO_VIEW, obj->places.count + obj->corners.count, 1);
    warp->node_count = obj->places.count;
    warp->triangle_count = obj->corners.count / 3;
    warp->triangles = allocate((size_t)warp->triangle_count, sizeof *warp->triangles);
    for (int i = 0; i < obj->corners.count; i++) {
        struct corner corner = obj->corners.items[i];
        int coordinate = corner.coordinate < 0 ? corner.place : corner.coordinate, index = corner.place;
        if (coordinate >= obj->coordinates.count)
            return fail(err, ERR_SYNTAX, "%s: a face has no texture coordinates (vt), which a warp needs",
                        name);
        struct vec3 place = obj->places.items[corner.place], target = obj->coordinates.items[coordinate];
        struct warp_node node = {(float)(place.x + 1) / 2,
                                 (float)(place.y + 1) / 2,
                                 {(float)target.x, (float)target.y, 0},
                                 1,
                                 1,
                                 1};
        if (warp->nodes[index].depth > 0 &&
            vec3_length(vec3_sub(warp_node_target(&warp->nodes[index]), warp_node_target(&node))) > 0)
            index = warp->node_count++;
        warp->nodes[index] = node;
        warp->triangles[i / 3][i % 3] = (uint32_t)index;
    }
    return true;
}

bool obj_parse_warp(const char *name, struct bytes file, struct warp *out, struct error *err)
{
    struct obj obj = {0};
    bool ok = parse(name, file, &obj, err) && make_warp(name, &obj, out, err);
    finish(&obj);
    return ok;
}
