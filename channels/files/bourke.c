/* Paul Bourke's mesh: its type, its size, then x y u v intensity for each node. */
#include <stdlib.h>
#include <string.h>

#include "channels/files/warp_formats.h"
#include "vissys/base/log.h"
#include "vissys/base/text.h"

enum { POLAR = 1, RECTANGULAR = 2 };

static bool read_numbers(char **rest, int *line, double *out, int count)
{
    for (int i = 0; i < count; i++) {
        for (; **rest && strchr(" \t\n", **rest); ++*rest)
            *line += **rest == '\n';
        const char *start = *rest;
        out[i] = strtod(start, rest);
        if (*rest == start || !(fabs(out[i]) < 1e6) || (**rest && !strchr(" \t\n", **rest)))
            return false;
    }
    return true;
}

/* x spans plus and minus the image's aspect ratio, which the file does not state. */
static void scale_across(const char *name, struct warp *warp, int count)
{
    float half_width = 1e-6f;
    int outside = 0;
    for (int i = 0; i < count; i++)
        half_width = fmaxf(half_width, fabsf(warp->nodes[i].u));
    for (struct warp_node *node = warp->nodes; node < warp->nodes + count; node++) {
        node->u = (node->u / half_width + 1) / 2;
        outside += fabsf(node->target[0] - 0.5f) > 0.5f || fabsf(node->target[1] - 0.5f) > 0.5f;
    }
    if (outside > 0)
        log_warning("%s: %d lit nodes look outside the view; their pixels stay dark", name, outside);
}

static bool parse(const char *name, char *rest, struct warp *warp, struct error *err)
{
    int line = 1;
    double head[3], value[5];
    if (!read_numbers(&rest, &line, head, 3) || (head[0] != POLAR && head[0] != RECTANGULAR))
        return fail(err, ERR_SYNTAX,
                    "%s: line %d: expected a Bourke mesh: its type (1 or 2), then its columns and rows", name,
                    line);
    if (head[1] < 2 || head[2] < 2 || head[1] * head[2] > fmin(WARP_MAX_NODES, (double)strlen(rest)))
        return fail(
            err, ERR_SYNTAX,
            "%s: found a size of %g x %g, expected at least 2 x 2 and no more nodes than the file holds",
            name, head[1], head[2]);

    int stored = (int)head[1], columns = stored + (head[0] == POLAR), rows = (int)head[2];
    *warp = warp_make_grid(WARP_TO_VIEW, columns, rows);
    for (int i = 0; i < columns * rows; i++)
        if (i % columns == stored) /* a polar mesh closes its ring */
            warp->nodes[i] = warp->nodes[i - stored];
        else if (read_numbers(&rest, &line, value, 5))
            warp->nodes[i] = (struct warp_node){
                (float)value[0],
                (float)(value[1] + 1) / 2,
                {value[4] < 0 ? NAN : (float)value[2], value[4] < 0 ? NAN : (float)value[3], 0},
                1,
                (float)fmax(value[4], 0),
                1};
        else
            return fail(err, ERR_SYNTAX, "%s: line %d: %s, expected x y u v intensity", name, line,
                        *rest ? "found something else" : "the file is cut off");
    scale_across(name, warp, columns * rows);
    warp_finish_file_grid(warp, columns, rows, head[0] == RECTANGULAR);
    return true;
}

bool bourke_parse(const char *name, struct bytes file, struct warp *out, struct error *err)
{
    char *text = text_decode_lenient(name, file.data, file.size, err);
    bool ok = text && parse(name, text, out, err);
    free(text);
    return ok;
}
