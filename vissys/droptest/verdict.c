#include "vissys/droptest/verdict.h"

/* A window that is hidden or unplugged misses its slots even while the loop keeps up. */
static double worst_missed_percent(const struct status *status)
{
    double worst = 0;
    for (const struct channel_status *channel = status->channels;
         channel < status->channels + status->channel_count; channel++)
        worst = fmax(worst, 100.0 * (double)channel->counts[SLOT_MISSED] /
                                fmax((double)channel_status_slots(channel), 1));
    return worst;
}

static void measure_slots(const struct trial *trial, double values[MEASURE_COUNT])
{
    int64_t counts[SLOT_KIND_COUNT] = {0}, standing = 0, longest = 0;
    for (const struct trial_slot *slot = trial->slots; slot < trial->slots + trial->slot_count; slot++) {
        counts[slot->kind]++;
        standing = slot->kind == SLOT_MISSED || slot->kind == SLOT_REPEATED ? standing + 1 : 0;
        longest = standing > longest ? standing : longest;
    }
    values[MEASURE_MISSED] = fmax(100.0 * (double)counts[SLOT_MISSED] / (double)trial->slot_count,
                                  worst_missed_percent(&trial->outcome));
    values[MEASURE_REPEATED] = 100.0 * (double)counts[SLOT_REPEATED] / (double)trial->slot_count;
    values[MEASURE_GAP] = 1000.0 * (double)(longest + 1) / trial->rig->refresh_hz;
    values[MEASURE_LATENCY] = histogram_percentile_ms(&trial->outcome.latency, 99);
    /* On a virtual clock drawing takes no time, so these two could not fail. */
    if (trial->virtual_clock)
        values[MEASURE_MISSED] = values[MEASURE_LATENCY] = NAN;
}

static void measure_samples(const struct trial *trial, double values[MEASURE_COUNT])
{
    double psnr_db = 0.0, ssim = 0.0, worst_db = NAN;
    for (int i = 0; i < trial->sample_count; i++) {
        psnr_db += fmin(trial->samples[i].psnr_db, 50.0); /* a few perfect ones must not hide the rest */
        ssim += trial->samples[i].ssim;
        worst_db = fmin(worst_db, trial->samples[i].psnr_db);
    }
    values[MEASURE_PSNR] = trial->sample_count ? psnr_db / trial->sample_count : NAN;
    values[MEASURE_SSIM] = trial->sample_count ? ssim / trial->sample_count : NAN;
    values[MEASURE_WORST_PSNR] = worst_db;
}

struct verdict verdict_of(const struct trial *trial)
{
    struct verdict verdict = {.trial = trial};
    measure_slots(trial, verdict.values);
    measure_samples(trial, verdict.values);
    verdict.values[MEASURE_RECOVERY] = trial->signals ? trial->longest_recovery_s : NAN;
    for (int i = 0; i < MEASURE_COUNT; i++) {
        double threshold = verdict.thresholds[i] =
            scenario_threshold(trial->scenario, (enum measure)i, trial->rig->refresh_hz);
        verdict.failed[i] =
            measures[i].is_floor ? verdict.values[i] < threshold : verdict.values[i] > threshold;
        verdict.failures += verdict.failed[i];
    }
    return verdict;
}

const char *verdict_value_text(const struct verdict *verdict, enum measure measure, char out[32])
{
    double value = verdict->values[measure];
    if (isfinite(value))
        snprintf(out, 32, "%.*f %s", measure == MEASURE_SSIM ? 3 : 2, value, measures[measure].unit);
    else
        snprintf(out, 32, isnan(value) ? "not measured" : "never");
    return out;
}

const char *verdict_limit_text(const struct verdict *verdict, enum measure measure, char out[32])
{
    snprintf(out, 32, "at %s %g %s", measures[measure].is_floor ? "least" : "most",
             verdict->thresholds[measure], measures[measure].unit);
    return out;
}

const char *verdict_word(const struct verdict *verdict, enum measure measure)
{
    if (isnan(verdict->values[measure]))
        return "skipped";
    return verdict->failed[measure] ? "FAIL" : "pass";
}
