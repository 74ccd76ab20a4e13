/* The displays that are plugged in and have a mode, by the names of their connectors. Only that name tells
 * three equal projectors apart. */
#pragma once

#include <stddef.h>

#include "vissys/base/rect.h"
#include "vissys/world/rig.h"

enum { MAX_CONNECTORS = 64, MONITOR_NAME_SIZE = 128 };

struct connector {
    char name[CONNECTOR_NAME_SIZE];
    char monitor[MONITOR_NAME_SIZE]; /* as it calls itself */
    struct pixel_rect area;          /* on the desktop, counted from the top left */
    int width_px, height_px;         /* of its mode, which a scaled desktop makes differ from the area */
    double hz;                       /* 0 if unknown */
    bool asleep;
    uint32_t id; /* the window system's */
};

/* In the order that SDL gives displays as it starts, which is what `output.display` counts. */
struct connector_list {
    int count;
    struct connector items[MAX_CONNECTORS];
};

/* Both give NULL if there is none. The second takes the one that holds most of the area. */
const struct connector *connector_named(const struct connector_list *list, const char *name);
const struct connector *connector_under(const struct connector_list *list, struct pixel_rect area);
bool connector_equal(const struct connector *a, const struct connector *b);
bool connector_lists_equal(const struct connector_list *a, const struct connector_list *b);
/* Such as "0 (DP-1, 1920x1200), 1 (DP-2, 1920x1200)". */
void connector_list_describe(const struct connector_list *list, char *out, size_t size);

/* Leaves the monitor's name alone if the EDID has none. */
void connector_read_edid(struct connector *connector, const uint8_t *edid, size_t size);

struct mode_timing {
    double pixel_hz;
    int line_px, lines; /* with their blanking */
    bool interlaced, double_scanned;
};

double mode_timing_hz(struct mode_timing mode);
