#include "vissys/daemon/display/connector.h"

#include <ctype.h>
#include <stdio.h>

const struct connector *connector_named(const struct connector_list *list, const char *name)
{
    for (int i = 0; i < list->count; i++)
        if (strcmp(list->items[i].name, name) == 0)
            return &list->items[i];
    return NULL;
}

const struct connector *connector_under(const struct connector_list *list, struct pixel_rect area)
{
    const struct connector *best = NULL;
    int64_t most_pixels = 0;
    for (int i = 0; i < list->count; i++) {
        struct pixel_rect common = pixel_rect_common(area, list->items[i].area);
        int64_t pixels = (int64_t)common.width * common.height;
        if (pixels > most_pixels) {
            most_pixels = pixels;
            best = &list->items[i];
        }
    }
    return best;
}

bool connector_equal(const struct connector *a, const struct connector *b)
{
    return strcmp(a->name, b->name) == 0 && a->id == b->id && pixel_rects_equal(a->area, b->area) &&
           a->width_px == b->width_px && a->height_px == b->height_px && a->hz == b->hz &&
           a->asleep == b->asleep;
}

bool connector_lists_equal(const struct connector_list *a, const struct connector_list *b)
{
    bool equal = a->count == b->count;
    for (int i = 0; equal && i < a->count; i++)
        equal = connector_equal(&a->items[i], &b->items[i]);
    return equal;
}

void connector_list_describe(const struct connector_list *list, char *out, size_t size)
{
    size_t used = 0;
    snprintf(out, size, "none");
    for (int i = 0; i < list->count && used < size; i++)
        used += (size_t)snprintf(out + used, size - used, "%s%d (%s, %dx%d)", i ? ", " : "", i,
                                 list->items[i].name, list->items[i].width_px, list->items[i].height_px);
}

/* VESA E-EDID 1.4, section 3.10.3. */
void connector_read_edid(struct connector *connector, const uint8_t *edid, size_t size)
{
    enum { FIRST_DESCRIPTOR = 54, DESCRIPTOR_SIZE = 18, BLOCK_SIZE = 128, NAME_LENGTH = 13 };
    static const uint8_t name_tag[] = {0, 0, 0, 0xfc, 0};
    for (int at = FIRST_DESCRIPTOR; size >= BLOCK_SIZE && at + DESCRIPTOR_SIZE <= BLOCK_SIZE;
         at += DESCRIPTOR_SIZE) {
        if (memcmp(edid + at, name_tag, sizeof name_tag) != 0)
            continue;
        const uint8_t *name = edid + at + sizeof name_tag;
        int length = 0;
        while (length < NAME_LENGTH && isprint(name[length]))
            length++;
        snprintf(connector->monitor, sizeof connector->monitor, "%.*s", length, (const char *)name);
    }
}

double mode_timing_hz(struct mode_timing mode)
{
    if (mode.line_px <= 0 || mode.lines <= 0)
        return 0;
    double hz = mode.pixel_hz / mode.line_px / mode.lines;
    if (mode.interlaced)
        hz *= 2;
    if (mode.double_scanned)
        hz /= 2;
    return hz;
}
