/* What a run has done so far, in fixed memory. */
#pragma once

#include <stdio.h>

#include "vissys/base/histogram.h"
#include "vissys/daemon/supervisor/supervisor.h"

enum slot_kind { SLOT_FRESH, SLOT_REPROJECTED, SLOT_REPEATED, SLOT_MISSED, SLOT_KIND_COUNT };

extern const char *const slot_kind_names[SLOT_KIND_COUNT];

enum { STATUS_TIMELINE_SLOTS = 1200 };

struct channel_status {
    char name[CHANNEL_NAME_SIZE];
    int width_px, height_px; /* of its output */
    bool blank, unplugged;
    int64_t counts[SLOT_KIND_COUNT];
};

struct status {
    double refresh_hz;
    bool vsync;
    int64_t slots, missed;
    int channel_count; /* on this computer */
    struct channel_status channels[DISPLAY_MAX_CHANNELS];
    struct timeline_entry {
        uint8_t kind;
        float latency_ms;
    } timeline[STATUS_TIMELINE_SLOTS]; /* slot n is at n % STATUS_TIMELINE_SLOTS */
    struct histogram
        latency; /* from reading the pose, or its arrival from the host, to the finished picture */
    struct histogram present; /* the daemon's own work in a slot */

    int64_t frames;
    struct histogram frame_time;
    struct renderer_health renderer;
    double scale;
    double picture_age_s, longest_outage_s;
    bool stale;
    int outages; /* times that the picture went stale */

    /* Of the last slot. */
    double time_s;
    struct pose pose;
    struct vec3 eye_m;
    struct environment environment;
    enum pattern pattern;
    enum reprojection_mode mode;
    bool black_lift, host_silent;
    const char *flown_by; /* "path", "pilot", "host", "operator" or "leader" */
};

void status_count(struct status *status, enum slot_kind kind, double latency_ms);

/* The report of docs/frames.md, but for `host` and `cluster`. */
cJSON *status_report(const struct status *status);

void status_print_table(const struct status *status, FILE *out);
