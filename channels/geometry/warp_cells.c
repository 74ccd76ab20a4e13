#include "channels/geometry/warp_cells.h"

static void enclose(struct warp_cell *cell, struct vec3 point)
{
    cell->low = vec3(fmin(cell->low.x, point.x), fmin(cell->low.y, point.y), fmin(cell->low.z, point.z));
    cell->high = vec3(fmax(cell->high.x, point.x), fmax(cell->high.y, point.y), fmax(cell->high.z, point.z));
}

static int cell_of(double coordinate)
{
    return (int)clamp(coordinate * WARP_CELLS, 0, WARP_CELLS - 1);
}

static void add_triangle(struct warp_cells *index, const struct warp *warp, const struct view *view,
                         const uint32_t corners[3])
{
    struct warp_cell span = {{1, 1, 0}, {0, 0, 0}};
    for (int i = 0; i < 3; i++)
        enclose(&span, vec3(warp->nodes[corners[i]].u, warp->nodes[corners[i]].v, 0));
    for (int i = 0; i < 3; i++) {
        const float *target = warp->nodes[corners[i]].target;
        struct vec3 point = warp->kind == WARP_TO_SCREEN
                                ? vec3(target[0], target[1], target[2])
                                : view_direction(view, (struct vec2){target[0], target[1]});
        for (int row = cell_of(span.low.y); row <= cell_of(span.high.y); row++)
            for (int column = cell_of(span.low.x); column <= cell_of(span.high.x); column++)
                enclose(&index->cells[row][column], point);
    }
}

void warp_cells_build(struct warp_cells *index, const struct warp *warp, const struct view *view)
{
    for (int row = 0; row < WARP_CELLS; row++)
        for (int column = 0; column < WARP_CELLS; column++) {
            struct warp_cell *cell = &index->cells[row][column];
            *cell = (struct warp_cell){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
            for (int corner = 0; corner < 4 && warp->kind == WARP_NONE; corner++)
                enclose(cell,
                        view_direction(view, (struct vec2){(double)(column + (corner & 1)) / WARP_CELLS,
                                                           (double)(row + (corner >> 1)) / WARP_CELLS}));
        }
    for (int i = 0; warp->kind != WARP_NONE && i < warp->triangle_count; i++)
        add_triangle(index, warp, view, warp->triangles[i]);
}

struct pixel_rect warp_cells_in_cone(const struct warp_cells *index, struct vec3 eye_m, struct vec3 axis_rig,
                                     double half_angle_rad)
{
    double sine = sin(half_angle_rad), cosine = cos(half_angle_rad);
    struct pixel_rect found = {0};
    for (int row = 0; row < WARP_CELLS; row++)
        for (int column = 0; column < WARP_CELLS; column++) {
            const struct warp_cell *cell = &index->cells[row][column];
            struct vec3 centre = vec3_sub(vec3_lerp(cell->low, cell->high, 0.5), eye_m);
            double radius =
                0.55 * vec3_length(vec3_sub(cell->high, cell->low)); /* arcs bulge past their chords */
            double outside =
                vec3_length(vec3_cross(centre, axis_rig)) * cosine - vec3_dot(centre, axis_rig) * sine;
            if (outside <= radius) /* NaN for an empty cell */
                found = pixel_rect_union(found, (struct pixel_rect){column, row, 1, 1});
        }
    return found;
}
