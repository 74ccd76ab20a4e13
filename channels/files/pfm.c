/* A grid of floats as a warp, bare or from an MPCDI archive. */
#include <ctype.h>
#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "channels/files/warp_formats.h"
#include "vissys/base/text.h"

/* Rows stay in the file's order. */
static bool decode(const char *name, struct bytes file, struct float_map *out, struct error *err)
{
    char header[100] = "", *at = header + 2;
    memcpy(header, file.data, file.size < sizeof header ? file.size : sizeof header - 1);
    long columns = strtol(at, &at, 10), rows = strtol(at, &at, 10);
    double scale = strtod(at, &at);
    if (strncmp(header, "PF", 2) != 0 || !isspace((unsigned char)*at) || scale == 0)
        return fail(err, ERR_SYNTAX, "%s: expected a PFM header: PF, width, height and scale", name);
    if (columns < 2 || rows < 2 || columns > WARP_MAX_NODES / rows)
        return fail(err, ERR_LIMIT,
                    "%s: found a grid of %ld x %ld, expected at least 2 x 2 and at most %d nodes", name,
                    columns, rows, WARP_MAX_NODES);
    size_t count = (size_t)(columns * rows * 3), start = (size_t)(at - header) + 1;
    if (file.size - start < count * 4)
        return fail(err, ERR_SYNTAX,
                    "%s: the file is cut off: %ld x %ld nodes need %zu bytes, and it has %zu", name, columns,
                    rows, count * 4, file.size - start);
    start += at[0] == '\r' && at[1] == '\n' && file.size - start > count * 4;
    *out = float_map_make((int)columns, (int)rows, 3);
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, file.data + start + 4 * i, 4);
        bits = scale < 0 ? le32toh(bits) : be32toh(bits);
        memcpy(&out->values[i], &bits, 4);
    }
    return true;
}

struct survey {
    double mean_x, mean_y, rise_across, rise_down;
    bool repeats; /* its right half starts anew, as where two eyes stand side by side */
};

static struct survey survey_of(const struct float_map *grid)
{
    struct survey survey = {0};
    double count = 0, seam = 0, seam_count = 0;
    for (int row = 1; row < grid->height; row++)
        for (int column = 1; column < grid->width; column++) {
            const float *own = float_map_at(grid, column, row), *before = own - 3,
                        *above = float_map_at(grid, column, row - 1);
            if (!isfinite(own[0] + own[1] + before[0] + above[1]))
                continue;
            count++;
            survey.mean_x += (own[0] + before[0]) / 2;
            survey.mean_y += (own[1] + above[1]) / 2;
            survey.rise_across += (own[0] - before[0]) * (double)(grid->width - 1);
            survey.rise_down += (own[1] - above[1]) * (double)(grid->height - 1);
            seam += 2 * column == grid->width ? own[0] - before[0] : 0;
            seam_count += 2 * column == grid->width;
        }
    return (struct survey){survey.mean_x / count, survey.mean_y / count, survey.rise_across / count,
                           survey.rise_down / count,
                           grid->width >= 8 && seam / seam_count < -0.2 && survey.rise_across / count > 0};
}

static void guess(const struct float_map *grid, bool is_2d, struct imported_warp *out)
{
    struct survey survey = survey_of(grid);
    struct warp_options *options = &out->chosen;
    bool open = is_2d && (!options->meaning || !options->first_row);
    bool near_zero = fabs(survey.mean_x) < 0.2 && fabs(survey.mean_y) < 0.2 && fabs(survey.rise_across) < 0.6;
    if (!options->half)
        options->half = is_2d && survey.repeats ? HALF_LEFT : HALF_WHOLE;
    if (!options->meaning)
        options->meaning = near_zero && is_2d            ? MEANING_OFFSET
                           : options->half != HALF_WHOLE ? MEANING_POSITION
                                                         : MEANING_LOOKUP;
    if (!options->first_row)
        options->first_row = is_2d && options->meaning != MEANING_OFFSET && survey.rise_down > 0
                                 ? FIRST_ROW_BOTTOM
                                 : FIRST_ROW_TOP;
    char words[3][16];
    if (open)
        snprintf(out->guess, sizeof out->guess,
                 "read with meaning \"%s\", first_row \"%s\", nodes \"%s\", half \"%s\"; set these keys if "
                 "that is wrong",
                 words_at(WARP_MEANING_WORDS, (int)options->meaning, words[0], 16),
                 words_at(FIRST_ROW_WORDS, (int)options->first_row, words[1], 16),
                 options->centred ? "centers" : "corners",
                 words_at(STEREO_HALF_WORDS, (int)options->half, words[2], 16));
}

static struct warp_node node_from(struct vec2 own, struct vec3 value, enum warp_meaning meaning)
{
    if (meaning == MEANING_LOOKUP)
        return (struct warp_node){
            (float)own.x, (float)own.y, {(float)value.x, (float)value.y, (float)value.z}, 1, 1, 1};
    double share = meaning == MEANING_OFFSET;
    return (struct warp_node){(float)(value.x + share * own.x),
                              (float)(value.y + share * own.y),
                              {(float)own.x, (float)own.y, 0},
                              1,
                              1,
                              1};
}

/* The chosen half, bottom row first. */
static struct float_map arrange(const struct float_map *grid, const struct warp_options *options,
                                const struct mat3 *rig_from_file)
{
    struct float_map part =
        float_map_make(options->half == HALF_WHOLE ? grid->width : grid->width / 2, grid->height, 3);
    for (int row = 0; row < part.height; row++)
        for (int column = 0; column < part.width; column++) {
            const float *value =
                float_map_at(grid, column + (options->half == HALF_RIGHT ? part.width : 0),
                             options->first_row == FIRST_ROW_TOP ? part.height - 1 - row : row);
            struct vec3 taken = rig_from_file ? mat3_apply(*rig_from_file, vec3(value[0], value[1], value[2]))
                                              : vec3(value[0], value[1], 0);
            vec3_store(float_map_at(&part, column, row),
                       vec3_length(taken) < 1e6 ? taken : vec3(NAN, NAN, NAN));
        }
    return part;
}

/* Nodes at cells' centres get a border of half a cell, so that the mesh reaches the image's edge. */
static void make_mesh(const struct float_map *grid, struct pfm_reading reading, struct imported_warp *out)
{
    int border = out->chosen.centred, columns = grid->width + 2 * border, rows = grid->height + 2 * border;
    out->warp = warp_make_grid(reading.rig_from_file ? WARP_TO_SCREEN : WARP_TO_VIEW, columns, rows);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++) {
            double x = clamp(column - border, -0.5, grid->width - 0.5),
                   y = clamp(row - border, -0.5, grid->height - 0.5);
            struct vec2 own = {(x + 0.5 * border) / (grid->width - 1 + border),
                               (y + 0.5 * border) / (grid->height - 1 + border)};
            out->warp.nodes[row * columns + column] =
                node_from(own, grid_interpolate(grid, x, y, false),
                          reading.rig_from_file ? MEANING_LOOKUP : out->chosen.meaning);
        }
    warp_finish_file_grid(&out->warp, columns, rows, reading.smooth);
}

bool pfm_parse_warp(const char *name, struct bytes file, const struct warp_options *options,
                    struct pfm_reading reading, struct imported_warp *out, struct error *err)
{
    struct float_map grid;
    if (!decode(name, file, &grid, err))
        return false;
    out->chosen = *options;
    guess(&grid, !reading.rig_from_file, out);
    struct float_map part = arrange(&grid, &out->chosen, reading.rig_from_file);
    bool ok = part.width >= 2 || fail(err, ERR_VALUE, "%s: the grid is too narrow to have two halves", name);
    if (ok)
        make_mesh(&part, reading, out);
    float_map_finish(&part);
    float_map_finish(&grid);
    return ok;
}
