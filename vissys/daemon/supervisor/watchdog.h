/* Decides when a renderer is hung, and when to start the next. Reads no clock and touches no process. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The counts only ever grow while the renderer is well. */
struct vital_signs {
    unsigned heartbeat, frames;
    unsigned gpu_waits; /* grows while it waits for the GPU, which is work that takes no CPU */
    int64_t cpu_ns;
    bool starved; /* it would work if it had a core */
};

struct watchdog {
    int64_t patience_ns;
    struct vital_signs signs;
    int64_t beat_at_ns, busy_at_ns, serving_since_ns;
    bool serving;
    int failures; /* in a row */
    int64_t next_start_ns;
};

void watchdog_started(struct watchdog *watchdog, struct vital_signs signs, int64_t now_ns);

/* Hung: no heartbeat and no work for `patience_ns`. One that works without a heartbeat may be compiling
 * shaders, and gets ten times as long. */
bool watchdog_finds_hung(struct watchdog *watchdog, struct vital_signs signs, int64_t now_ns);

/* Sets next_start_ns: at once after one that had served, and later and later after ones that had not. */
void watchdog_ended(struct watchdog *watchdog, int64_t now_ns);
