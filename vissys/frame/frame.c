#include "vissys/frame/frame.h"

#include <string.h>
#include <sys/param.h>

enum { MIN_TILE_PX = 8, ALIGNMENT = 64 };

size_t frame_size(struct frame_capacity capacity)
{
    size_t size =
        sizeof(struct frame) + (size_t)capacity.width_px * (size_t)capacity.height_px * 4 * PLANE_COUNT;
    return (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

size_t frame_plane_offset(const struct view *view, enum frame_plane plane)
{
    return (size_t)view->width_px * (size_t)view->height_px * 4 * plane;
}

struct frame_capacity frame_capacity_union(struct frame_capacity a, struct frame_capacity b)
{
    return (struct frame_capacity){MAX(a.width_px, b.width_px), MAX(a.height_px, b.height_px)};
}

static struct frame_piece piece_of(const struct view *view, enum frame_plane plane, struct pixel_rect rect)
{
    size_t corner = ((size_t)rect.y * (size_t)view->width_px + (size_t)rect.x) * 4;
    return (struct frame_piece){plane, rect, frame_plane_offset(view, plane) + corner};
}

int frame_pieces(const struct frame *frame, struct frame_piece out[FRAME_MAX_PIECES])
{
    struct pixel_rect whole = {0, 0, frame->view.width_px, frame->view.height_px};
    int count = 0;
    out[count++] = piece_of(&frame->view, PLANE_COLOUR, whole);
    out[count++] = piece_of(&frame->view, PLANE_INVERSE_RANGE, whole);
    for (int i = 0; i < frame->movers.count; i++) {
        out[count++] = piece_of(&frame->view, PLANE_MOVER_COLOUR, frame->movers.items[i].rect);
        out[count++] = piece_of(&frame->view, PLANE_MOVER_INVERSE_RANGE, frame->movers.items[i].rect);
    }
    return count;
}

static int divide_up(int total, int part)
{
    return (total + part - 1) / part;
}

struct tiling frame_tiling(const struct view *view)
{
    int side_px = MAX(divide_up(MAX(view->width_px, view->height_px), FRAME_MAX_TILES), MIN_TILE_PX);
    return (struct tiling){side_px, divide_up(view->width_px, side_px), divide_up(view->height_px, side_px)};
}

void frame_measure_tiles(struct frame *frame)
{
    struct tiling tiling = frame_tiling(&frame->view);
    const unsigned char *pixel = frame->planes + frame_plane_offset(&frame->view, PLANE_INVERSE_RANGE);
    for (int y = 0; y < frame->view.height_px; y++)
        for (int column = 0; column < tiling.columns; column++) {
            struct frame_tile *stored = &frame->tiles[y / tiling.side_px][column];
            struct frame_tile tile = y % tiling.side_px ? *stored : (struct frame_tile){INFINITY, 0};
            int count = clamp_int(frame->view.width_px - column * tiling.side_px, 0, tiling.side_px);
            for (float inverse_range; count > 0; count--, pixel += sizeof inverse_range) {
                memcpy(&inverse_range, pixel, sizeof inverse_range);
                tile.furthest = inverse_range < tile.furthest ? inverse_range : tile.furthest;
                tile.nearest = inverse_range > tile.nearest ? inverse_range : tile.nearest;
            }
            *stored = tile;
        }
}

static bool rect_inside(struct pixel_rect rect, int width_px, int height_px)
{
    return rect.x >= 0 && rect.y >= 0 && rect.width > 0 && rect.height > 0 &&
           rect.width <= width_px - rect.x && rect.height <= height_px - rect.y;
}

static bool pose_is_finite(struct pose pose)
{
    return vec3_is_finite(ecef_offset((struct ecef){0}, pose.position)) &&
           vec3_is_finite(pose.ecef_from_body.v) && isfinite(pose.ecef_from_body.w);
}

static bool view_is_sound(const struct view *view)
{
    const struct mat3 *turn = &view->rig_from_view;
    double width = view->right - view->left, height = view->top - view->bottom;
    return (unsigned)view->kind <= VIEW_FISHEYE && isnormal(width) && isnormal(height) &&
           vec3_is_finite(turn->x) && vec3_is_finite(turn->y) && vec3_is_finite(turn->z) &&
           isfinite(view->d) && isfinite(view->compression) && isfinite(view->curvature) &&
           isfinite(view->rim_rad);
}

bool frame_fits(const struct frame *frame, struct frame_capacity capacity)
{
    const struct view *view = &frame->view;
    bool fits = rect_inside((struct pixel_rect){0, 0, view->width_px, view->height_px}, capacity.width_px,
                            capacity.height_px) &&
                view_is_sound(view) && pose_is_finite(frame->eye) && frame->movers.count >= 0 &&
                frame->movers.count <= MOVERS_MAX;
    for (int i = 0; fits && i < frame->movers.count; i++)
        fits = rect_inside(frame->movers.items[i].rect, view->width_px, view->height_px) &&
               pose_is_finite(frame->movers.items[i].pose) && isfinite(frame->movers.items[i].radius_m);
    return fits;
}
