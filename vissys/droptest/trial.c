#include "vissys/droptest/trial.h"

#include <signal.h>
#include <stdlib.h>

#include "channels/calibration/overlaps.h"
#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/config/read_rig.h"
#include "vissys/daemon/frames/frame_source.h"
#include "vissys/droptest/similarity.h"
#include "vissys/renderer/still.h"

/* The hooks' memory. All of it is there before the loop starts. */
struct injector {
    struct trial *trial;
    int64_t slot_capacity;
    uint64_t random;
    struct fault_memory {
        int64_t frames, rounds_signalled;
        bool stopped;
    } faults[SCENARIO_MAX_FAULTS];
    uint8_t fault_bits;
    bool sampling;
    double unanswered_signal_s; /* the earliest that no fresh frame has followed; NaN for none */
    double last_signal_s;
};

static double time_of(const struct trial *trial, int64_t slot)
{
    return (double)slot / trial->rig->refresh_hz;
}

static uint64_t scramble(uint64_t bits)
{
    static const uint64_t GOLDEN_RATIO = UINT64_C(0x9e3779b97f4a7c15);
    bits *= GOLDEN_RATIO;
    return (bits ^ bits >> 29) + 8;
}

/* From 0 up to 1. Users' scenarios count on the sequence that a seed gives, so no constant may change. */
static double random_share(uint64_t *counter)
{
    *counter += 1;
    uint64_t step = *counter + 1;
    uint64_t bits = scramble(scramble(step) + step);
    return (double)(bits >> 11) * 0x1p-53;
}

static void send_signals(struct injector *injector, int index, struct frame_source *frames, double time_s)
{
    const struct scenario *scenario = injector->trial->scenario;
    const struct fault *fault = &scenario->faults[index];
    struct fault_memory *memory = &injector->faults[index];
    int64_t round = fault_round(fault, time_s);
    bool too_late_to_judge = round > 0 && time_s + scenario->thresholds[MEASURE_RECOVERY] > scenario->seconds;
    if (round >= memory->rounds_signalled && !too_late_to_judge &&
        frame_source_signal(frames, fault->kind == FAULT_STOP ? SIGSTOP : SIGKILL)) {
        *memory = (struct fault_memory){.rounds_signalled = round + 1, .stopped = fault->kind == FAULT_STOP};
        injector->fault_bits |= 1 << fault->kind;
        injector->trial->signals++;
        injector->unanswered_signal_s = fmin(injector->unanswered_signal_s, time_s);
        injector->last_signal_s = time_s;
    } else if (memory->stopped && !fault_is_active(fault, time_s)) {
        frame_source_signal(frames, SIGCONT);
        memory->stopped = false;
    }
}

static void before_slot(void *context, struct slot_orders *orders)
{
    struct injector *injector = context;
    struct trial *trial = injector->trial;
    const struct scenario *scenario = trial->scenario;
    double time_s = time_of(trial, orders->slot);
    injector->fault_bits = 0;
    for (int i = 0; i < scenario->fault_count; i++) {
        const struct fault *fault = &scenario->faults[i];
        if (fault->kind == FAULT_STOP || fault->kind == FAULT_KILL) {
            send_signals(injector, i, orders->frames, time_s);
        } else if (fault->kind == FAULT_SLOW && fault_is_active(fault, time_s)) {
            orders->delay_ns += ns_from_seconds(fault->amount / 1000);
            injector->fault_bits |= 1 << FAULT_SLOW;
        }
    }
    int next = trial->sample_count;
    injector->sampling =
        next < scenario->sample_count && time_s >= (next + 0.5) * scenario->seconds / scenario->sample_count;
    if (injector->sampling)
        orders->captures[trial->samples[next].channel] = &trial->samples[next].shown;
}

static bool keep_frame(void *context, int64_t slot)
{
    struct injector *injector = context;
    const struct scenario *scenario = injector->trial->scenario;
    int dropped_by = 0;
    for (int i = 0; i < scenario->fault_count; i++) {
        const struct fault *fault = &scenario->faults[i];
        if (fault_is_active(fault, time_of(injector->trial, slot)) &&
            (fault->kind == FAULT_BURST ||
             (fault->kind == FAULT_EVERY && ++injector->faults[i].frames % (int64_t)fault->amount == 0) ||
             (fault->kind == FAULT_RANDOM && random_share(&injector->random) < fault->amount)))
            dropped_by |= 1 << fault->kind;
    }
    injector->fault_bits |= (uint8_t)dropped_by;
    injector->trial->dropped_frames += dropped_by != 0;
    return !dropped_by;
}

static void after_slot(void *context, const struct slot_record *record)
{
    struct injector *injector = context;
    struct trial *trial = injector->trial;
    while (trial->slot_count < record->slot && trial->slot_count < injector->slot_capacity)
        trial->slots[trial->slot_count++] = (struct trial_slot){.kind = SLOT_MISSED};
    if (record->slot >= injector->slot_capacity)
        return;
    trial->slots[trial->slot_count++] = (struct trial_slot){
        (uint8_t)record->kind, injector->fault_bits, (float)record->latency_ms, (float)record->frame_age_ms};

    /* A frame that was on its way when the signal came is no recovery. */
    double time_s = time_of(trial, record->slot);
    if (record->kind == SLOT_FRESH && time_s - record->frame_age_ms / 1000 > injector->last_signal_s - 1e-6) {
        trial->longest_recovery_s = fmax(trial->longest_recovery_s, time_s - injector->unanswered_signal_s);
        injector->unanswered_signal_s = NAN;
    }
    if (injector->sampling && record->kind != SLOT_FRESH) {
        trial->samples[trial->sample_count].slot = record->slot;
        world_state_copy(trial->samples[trial->sample_count++].state, record->state);
    }
}

static void missed_after_all(void *context, int64_t slot)
{
    const struct injector *injector = context;
    if (slot < injector->trial->slot_count)
        injector->trial->slots[slot].kind = SLOT_MISSED;
}

/* The samples take turns among the channels. Their memory is touched now, so that the loop meets no page
 * fault. */
static void make_room(struct injector *injector)
{
    struct trial *trial = injector->trial;
    injector->slot_capacity = (int64_t)ceil(trial->scenario->seconds * trial->rig->refresh_hz - 1e-6);
    trial->slots = allocate((size_t)injector->slot_capacity, sizeof *trial->slots);
    trial->samples = allocate((size_t)trial->scenario->sample_count, sizeof *trial->samples);
    for (int i = 0; i < trial->scenario->sample_count; i++) {
        struct trial_sample *sample = &trial->samples[i];
        sample->channel = i % trial->status.channel_count;
        const struct output_status *output = &trial->status.channels[sample->channel].output;
        sample->shown = picture_make(output->width_px, output->height_px);
        memset(sample->shown.rgba, 0xff, (size_t)output->width_px * (size_t)output->height_px * 4);
        sample->state = allocate(1, sizeof *sample->state);
    }
}

static bool score_samples(struct trial *trial, struct error *err)
{
    for (int i = 0; i < trial->status.channel_count;
         i++) { /* a window may differ from its channel's resolution */
        trial->rig->display->channels[i].width_px = trial->status.channels[i].output.width_px;
        trial->rig->display->channels[i].height_px = trial->status.channels[i].output.height_px;
    }
    struct still *still = still_create(trial->rig, err);
    bool ok = still;
    for (struct trial_sample *sample = trial->samples; ok && sample < trial->samples + trial->sample_count;
         sample++) {
        still_aim(still, sample->channel, sample->state, NULL);
        if ((ok = still_colour(still, &sample->truth, err))) {
            sample->psnr_db = picture_psnr_db(&sample->shown, &sample->truth);
            sample->ssim = picture_ssim(&sample->shown, &sample->truth);
        }
    }
    still_destroy(&still);
    return ok;
}

static struct rig *twin_of(const struct rig *rig, struct error *err)
{
    struct rig *twin = rig_read(rig->path, cJSON_Duplicate(rig->json, true), err);
    if (twin) {
        twin->scene = scene_share(rig->scene);
        twin->policy = rig->policy;
        display_compute_blends(twin->display);
    }
    return twin;
}

static bool run_daemon(struct trial *trial, struct daemon_desc desc, struct error *err)
{
    struct injector injector = {
        .trial = trial, .random = trial->scenario->seed << 32, .unanswered_signal_s = NAN};
    desc.hooks = &(struct loop_hooks){&injector, before_slot, keep_frame, NULL, after_slot, missed_after_all};
    desc.seconds = trial->scenario->seconds;
    struct daemon *daemon = daemon_create(&desc, err);
    if (!daemon)
        return false;
    daemon_read_status(daemon, &trial->status);
    trial->rig->refresh_hz = trial->status.refresh_hz; /* which windows take from their displays */
    make_room(&injector);
    daemon_limit_slots(daemon, injector.slot_capacity);
    bool ok = daemon_run(daemon, err);
    if (!isnan(injector.unanswered_signal_s))
        trial->longest_recovery_s = INFINITY;
    daemon_read_status(daemon, &trial->outcome);
    trial->report = daemon_report(daemon);
    daemon_destroy(&daemon);
    return ok && (trial->slot_count == injector.slot_capacity ||
                  fail(err, ERR_FAILED, "the test was stopped after %.1f of %g s",
                       time_of(trial, trial->slot_count), desc.seconds));
}

bool trial_run(struct trial *trial, const struct scenario *scenario, struct daemon_desc desc,
               struct error *err)
{
    *trial = (struct trial){
        .scenario = scenario, .virtual_clock = desc.virtual_frame_ns > 0, .rig = twin_of(desc.rig, err)};
    if (!trial->rig) {
        rig_destroy(&desc.rig);
        return false;
    }
    return run_daemon(trial, desc, err) && score_samples(trial, err);
}

void trial_finish(struct trial *trial)
{
    for (int i = 0; trial->samples && i < trial->scenario->sample_count; i++) {
        picture_finish(&trial->samples[i].shown);
        picture_finish(&trial->samples[i].truth);
        free(trial->samples[i].state);
    }
    free(trial->samples);
    free(trial->slots);
    cJSON_Delete(trial->report);
    rig_destroy(&trial->rig);
}
