#include "channels/calibration/coverage.h"

#include <stdlib.h>

#include "channels/calibration/throw_map.h"
#include "vissys/base/memory.h"

enum { PER_DEGREE = 5, COLUMNS = 360 * PER_DEGREE, ROWS = 180 * PER_DEGREE };

/* For every direction, a bit for each channel that shows it. */
struct sky_cover {
    uint32_t (*cells)[COLUMNS];
    uint32_t marking;
};

static void mark(void *context, int x, int y, struct vec2 uv)
{
    struct sky_cover *cover = context;
    (void)uv;
    cover->cells[y][x] |= cover->marking;
}

struct field {
    double left_deg, width_deg, bottom_deg, top_deg;
};

/* Of the directions that have all the bits of `all` and some of `any`. The widest dark run is its outside. */
static struct field field_of(const struct sky_cover *cover, uint32_t all, uint32_t any)
{
    bool lit[COLUMNS] = {false};
    int bottom = ROWS, top = 0, widest = 0, widest_end = 0;
    for (int y = 0; y < ROWS; y++)
        for (int x = 0; x < COLUMNS; x++)
            if ((cover->cells[y][x] & all) == all && cover->cells[y][x] & any) {
                lit[x] = true;
                bottom = y < bottom ? y : bottom;
                top = y + 1;
            }
    for (int x = 0, run = 0; x < 2 * COLUMNS; x++) {
        run = lit[x % COLUMNS] ? 0 : run + 1;
        widest_end = run > widest ? x + 1 : widest_end;
        widest = run > widest ? run : widest;
    }
    return (struct field){(double)(widest_end % COLUMNS) / PER_DEGREE - 180,
                          fmax(COLUMNS - widest, 0) / PER_DEGREE, (double)bottom / PER_DEGREE - 90,
                          (double)top / PER_DEGREE - 90};
}

static void print_field(struct field field, FILE *out)
{
    fprintf(out, "%.1f x %.1f degrees (azimuth %.1f to %.1f, elevation %.1f to %.1f)", field.width_deg,
            field.top_deg - field.bottom_deg, field.left_deg, field.left_deg + field.width_deg,
            field.bottom_deg, field.top_deg);
}

static void print_sharpness(const struct channel *channel, const struct throw_map *map, FILE *out)
{
    double finest_rad = INFINITY, coarsest_rad = 0;
    for (int i = 0; i < map->columns * (map->rows - 1); i++)
        for (int up = 0; up < 2 && (i + 1) % map->columns; up++) {
            const struct thrown *a = &map->nodes[i], *b = a + (up ? map->columns : 1);
            double pixel_rad =
                vec3_angle_rad(a->direction, b->direction) *
                (up ? (map->rows - 1.0) / channel->height_px : (map->columns - 1.0) / channel->width_px);
            finest_rad = a->inside >= 0 && b->inside >= 0 ? fmin(finest_rad, pixel_rad) : finest_rad;
            coarsest_rad = a->inside >= 0 && b->inside >= 0 ? fmax(coarsest_rad, pixel_rad) : coarsest_rad;
        }
    fprintf(out, "\n  %.2f to %.2f arc-minutes a pixel", 60 * deg_from_rad(finest_rad),
            60 * deg_from_rad(coarsest_rad));
    if (channel->warp.kind != WARP_NONE)
        fprintf(out, "; a mesh of %d triangles", channel->warp.triangle_count);
    if (channel->has_projector)
        fprintf(out, ", worst mesh error %.4f degrees", deg_from_rad(channel->mesh_error_rad));
    fputc('\n', out);
}

static void print_overlaps(const struct display *display, const struct sky_cover *cover, uint32_t on_screen,
                           FILE *out)
{
    uint32_t meets[DISPLAY_MAX_CHANNELS] = {0};
    for (int i = 0; i < ROWS * COLUMNS; i++)
        for (uint32_t cell = cover->cells[i / COLUMNS][i % COLUMNS] & on_screen, rest = cell; rest;
             rest &= rest - 1)
            meets[__builtin_ctz(rest)] |= cell;
    int count = 0;
    for (int a = 0; a < display->channel_count; a++)
        for (int b = a + 1; b < display->channel_count; b++)
            if (meets[a] >> b & 1) {
                fprintf(out, "overlap   %s and %s: ", display->channels[a].name, display->channels[b].name);
                print_field(field_of(cover, 1u << a | 1u << b, on_screen), out);
                count += fputc('\n', out) > 0;
            }
    if (count == 0)
        fputs("overlaps  none\n", out);
}

/* Along the middle of the field, across and then up. */
static void print_gaps(const struct sky_cover *cover, uint32_t on_screen, struct field field, FILE *out)
{
    int count = 0, left = (int)lround((field.left_deg + 180) * PER_DEGREE),
        width = (int)lround(field.width_deg * PER_DEGREE);
    int middle_row =
        clamp_int((int)(((field.bottom_deg + field.top_deg) / 2 + 90) * PER_DEGREE), 0, ROWS - 1);
    for (int upward = 0; upward < 2; upward++)
        for (int i = 0, last_lit = -1; i < (upward ? ROWS : width); i++) {
            if (!((upward ? cover->cells[i][(left + width / 2) % COLUMNS]
                          : cover->cells[middle_row][(left + i) % COLUMNS]) &
                  on_screen))
                continue;
            if (last_lit >= 0 && i - last_lit > 1)
                count += fprintf(out, "gap       %.1f degrees at %s %.1f\n",
                                 (i - last_lit - 1.0) / PER_DEGREE, upward ? "elevation" : "azimuth",
                                 (i + last_lit + 1.0) / 2 / PER_DEGREE + (upward ? -90 : field.left_deg)) > 0;
            last_lit = i;
        }
    if (count == 0)
        fputs("gaps      none along the middle of the field\n", out);
}

void coverage_print(const struct display *display, FILE *out)
{
    const struct chart chart = {false,   MAT3_IDENTITY, {-M_PI, -M_PI / 2}, rad_from_deg(1.0 / PER_DEGREE),
                                COLUMNS, ROWS};
    struct sky_cover cover = {allocate(ROWS, sizeof *cover.cells), 0};
    uint32_t on_screen = 0;
    for (int i = 0; i < display->channel_count; i++) {
        const struct channel *channel = &display->channels[i];
        struct throw_map map = throw_map_make(display, i, display->eye_m);
        cover.marking = 1u << i;
        on_screen |= display_shows_on_screen(display, i) ? cover.marking : 0;
        throw_map_chart(&map, &chart, mark, &cover);
        fprintf(out, "%s, %d x %d\n  ", channel->name, channel->width_px, channel->height_px);
        print_field(field_of(&cover, 0, cover.marking), out);
        print_sharpness(channel, &map, out);
        free(map.nodes);
    }
    struct field field = field_of(&cover, 0, on_screen);
    fputs("\nfield of view  ", out);
    print_field(field, out);
    fputc('\n', out);
    print_overlaps(display, &cover, on_screen, out);
    print_gaps(&cover, on_screen, field, out);
    free(cover.cells);
}
