/* One run of the daemon under a scenario's faults, and the record of it. */
#pragma once

#include "vissys/daemon/daemon.h"
#include "vissys/droptest/scenario.h"

struct trial_slot {
    uint8_t kind;       /* enum slot_kind */
    uint8_t fault_bits; /* 1 << enum fault_kind, for those that struck */
    float latency_ms, frame_age_ms;
};

/* A filled slot's real output, kept to be scored after the timed run. */
struct trial_sample {
    int64_t slot;
    int channel;
    struct picture shown, truth;
    struct world_state *state;
    double psnr_db, ssim;
};

struct trial {
    const struct scenario *scenario;
    struct rig *rig; /* a twin of the daemon's, for the true renders */
    bool virtual_clock;
    cJSON *report;                 /* the daemon's own */
    struct status status, outcome; /* before the run, and after it */

    int64_t slot_count;
    struct trial_slot *slots;
    int sample_count;
    struct trial_sample *samples;
    int64_t dropped_frames;
    int signals;
    double longest_recovery_s; /* infinite if the run ended first */
};

/* Takes over desc.rig, and fills in its hooks and its length. Scores the samples afterwards. */
bool trial_run(struct trial *trial, const struct scenario *scenario, struct daemon_desc desc,
               struct error *err);
void trial_finish(struct trial *trial);
