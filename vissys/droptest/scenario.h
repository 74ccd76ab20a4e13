/* What a drop test does to the renderer, and what it demands of the picture meanwhile. */
#pragma once

#include "vissys/base/json.h"

enum fault_kind { FAULT_EVERY, FAULT_RANDOM, FAULT_BURST, FAULT_SLOW, FAULT_STOP, FAULT_KILL };

#define FAULT_WORDS "every random burst slow stop kill"

enum { SCENARIO_MAX_FAULTS = 256, SCENARIO_MAX_SECONDS = 86400, SCENARIO_MAX_SAMPLES = 1000 };

struct fault {
    enum fault_kind kind;
    double at_s, duration_s;
    double repeat_s; /* 0 for once */
    double amount;   /* N, a probability, or milliseconds */
};

enum measure {
    MEASURE_MISSED,
    MEASURE_REPEATED,
    MEASURE_GAP,
    MEASURE_LATENCY,
    MEASURE_RECOVERY,
    MEASURE_PSNR,
    MEASURE_WORST_PSNR,
    MEASURE_SSIM,
    MEASURE_COUNT,
};

extern const struct measure_info {
    const char *key;    /* of its threshold in a scenario, and of its row in reports */
    const char *option; /* the same on the command line */
    const char *label, *unit;
    bool is_floor; /* more is better */
    double threshold, highest;
} measures[MEASURE_COUNT];

struct scenario {
    double seconds;
    uint64_t seed;
    int sample_count;
    double thresholds[MEASURE_COUNT];
    int fault_count;
    struct fault faults[SCENARIO_MAX_FAULTS];
};

/* Adds a scenario file's faults to the scenario, and lays its other values over it. */
bool scenario_read(struct json root, struct scenario *scenario);

/* No faults yet, and the default thresholds. */
void scenario_init(struct scenario *scenario);
/* Two defaults count refreshes, whose rate windows learn only from their displays. Until then they are NaN.
 */
double scenario_threshold(const struct scenario *scenario, enum measure measure, double refresh_hz);

/* One of each kind, spread over the run. */
void scenario_add_default_faults(struct scenario *scenario);

/* Fails if a fault would never happen, since the test would then pass without having tried it. */
bool scenario_check(const struct scenario *scenario, struct error *err);

/* Which repetition of the fault has last begun, counted from 0; -1 before the first. */
int64_t fault_round(const struct fault *fault, double time_s);
bool fault_is_active(const struct fault *fault, double time_s);
