#include "channels/geometry/warp.h"

#include <stdlib.h>

#include "vissys/base/memory.h"

enum { MOST_TRIMMED_TRIANGLES = 30000 };
static const double LARGEST_TRIMMED_SIDE = 1.0 / 40;

void warp_finish(struct warp *warp)
{
    free(warp->nodes);
    free(warp->triangles);
    *warp = (struct warp){0};
}

struct warp warp_make_grid(enum warp_kind kind, int columns, int rows)
{
    return (struct warp){.kind = kind,
                         .node_count = columns * rows,
                         .nodes = allocate((size_t)columns * (size_t)rows, sizeof(struct warp_node))};
}

static void add_if_lit(struct warp *warp, uint32_t a, uint32_t b, uint32_t c)
{
    const uint32_t corners[] = {a, b, c};
    bool whole = true, lit = false;
    for (int i = 0; i < 3; i++) {
        const struct warp_node *node = &warp->nodes[corners[i]];
        whole = whole && vec3_is_finite(warp_node_target(node)) && isfinite(node->u + node->v);
        lit = lit || node->inside >= 0;
        warp->triangles[warp->triangle_count][i] = corners[i];
    }
    warp->triangle_count += whole && lit;
}

void warp_join_grid(struct warp *warp, int columns, int rows)
{
    warp->triangles = allocate(2 * (size_t)columns * (size_t)rows, sizeof *warp->triangles);
    for (int row = 0; row + 1 < rows; row++)
        for (int column = 0; column + 1 < columns; column++) {
            uint32_t corner = (uint32_t)(row * columns + column), above = corner + (uint32_t)columns;
            add_if_lit(warp, corner, corner + 1, above + 1);
            add_if_lit(warp, corner, above + 1, above);
        }
}

struct warp_node warp_interpolate(const struct warp_node *const corners[3], const double weights[3])
{
    double total = 0, u = 0, v = 0, share = 0, inside = 0;
    struct vec3 target = {0, 0, 0};
    for (int i = 0; i < 3; i++) {
        double weight = weights[i] / corners[i]->depth;
        total += weight;
        u += weights[i] * corners[i]->u;
        v += weights[i] * corners[i]->v;
        target = vec3_along(target, warp_node_target(corners[i]), weight);
        share += weight * corners[i]->share;
        inside += weight * corners[i]->inside;
    }
    return (struct warp_node){
        (float)u,
        (float)v,
        {(float)(target.x / total), (float)(target.y / total), (float)(target.z / total)},
        (float)(1 / total),
        (float)(share / total),
        (float)(inside / total)};
}

static double longest_side(const struct warp *warp)
{
    double longest = 0;
    for (int i = 0; i < 3 * warp->triangle_count; i++) {
        const struct warp_node *a = &warp->nodes[warp->triangles[i / 3][i % 3]],
                               *b = &warp->nodes[warp->triangles[i / 3][(i + 1) % 3]];
        longest = fmax(longest, fmaxf(fabsf(a->u - b->u), fabsf(a->v - b->v)));
    }
    return longest;
}

/* Every triangle into four. Neighbours compute the same midpoint, so no crack opens. */
static void subdivide(struct warp *warp)
{
    int count = warp->triangle_count;
    warp->nodes = reallocate(warp->nodes, (size_t)warp->node_count + 3 * (size_t)count, sizeof *warp->nodes);
    warp->triangles = reallocate(warp->triangles, 4 * (size_t)count, sizeof *warp->triangles);
    for (int i = 0; i < count; i++) {
        uint32_t *own = warp->triangles[i], first = (uint32_t)warp->node_count;
        const struct warp_node *corners[] = {&warp->nodes[own[0]], &warp->nodes[own[1]],
                                             &warp->nodes[own[2]]};
        for (uint32_t side = 0; side < 3; side++) {
            double weights[3] = {0.5, 0.5, 0.5};
            weights[side] = 0;
            warp->nodes[warp->node_count++] = warp_interpolate(corners, weights);
            uint32_t *added = warp->triangles[warp->triangle_count++];
            added[0] = own[side];
            added[1] = first + (side + 1) % 3;
            added[2] = first + (side + 2) % 3;
            own[side] = first + side;
        }
    }
}

void warp_apply_trim(struct warp *warp, const struct float_map *trim)
{
    if (!trim->values)
        return;
    if (warp->kind == WARP_NONE) {
        *warp = warp_make_grid(WARP_TO_VIEW, 2, 2);
        for (int i = 0; i < 4; i++)
            warp->nodes[i] = (struct warp_node){
                (float)(i & 1), (float)(i >> 1), {(float)(i & 1), (float)(i >> 1), 0}, 1, 1, 1};
        warp_join_grid(warp, 2, 2);
    }
    while (4 * warp->triangle_count <= MOST_TRIMMED_TRIANGLES && longest_side(warp) > LARGEST_TRIMMED_SIDE)
        subdivide(warp);
    for (struct warp_node *node = warp->nodes; node < warp->nodes + warp->node_count; node++) {
        struct vec2 offset = trim_offset(trim, (struct vec2){node->u, node->v});
        node->u += (float)offset.x;
        node->v += (float)offset.y;
    }
}
