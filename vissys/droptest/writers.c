/* A verdict as a table, JSON, JUnit XML and CSV. */
#include <stdlib.h>

#include "vissys/base/text.h"
#include "vissys/droptest/verdict.h"

void verdict_write_rig_name(const struct verdict *verdict, FILE *out)
{
    text_write_as_markup(verdict->trial->rig->path, out);
}

void verdict_write_summary(const struct verdict *verdict, FILE *out)
{
    const struct trial *trial = verdict->trial;
    char mode[32];
    fprintf(out,
            "%lld slots at %g Hz on the %s clock, reprojection %s: %lld frames dropped, %d signals sent, %d "
            "filled frames scored",
            (long long)trial->slot_count, trial->rig->refresh_hz, trial->virtual_clock ? "virtual" : "real",
            words_at(REPROJECTION_WORDS, (int)trial->rig->policy.mode, mode, sizeof mode),
            (long long)trial->dropped_frames, trial->signals, trial->sample_count);
}

void verdict_write_table(const struct verdict *verdict, FILE *out)
{
    char value[32], limit[32];
    verdict_write_summary(verdict, out);
    fputs("\n\n", out);
    for (enum measure i = 0; i < MEASURE_COUNT; i++)
        fprintf(out, "%-34s %-13s %-17s %s\n", measures[i].label, verdict_value_text(verdict, i, value),
                verdict_limit_text(verdict, i, limit), verdict_word(verdict, i));
    const struct status *outcome = &verdict->trial->outcome;
    for (const struct channel_status *channel = outcome->channels;
         channel < outcome->channels + outcome->channel_count; channel++)
        if (channel->output.unplugged || channel->output.hidden)
            fprintf(out, "\nChannel \"%s\" was %s at the end.", channel->name,
                    channel->output.unplugged ? "unplugged" : "hidden");
    fprintf(out, "\n%s\n", verdict->failures ? "FAILED" : "PASSED");
}

static void add_checks(const struct verdict *verdict, cJSON *checks)
{
    for (enum measure i = 0; i < MEASURE_COUNT; i++) {
        cJSON *check = cJSON_AddObjectToObject(checks, measures[i].key);
        cJSON_AddNumberToObject(check, "value", round_to(verdict->values[i], 4)); /* null unless finite */
        cJSON_AddNumberToObject(check, "threshold", verdict->thresholds[i]);
        cJSON_AddStringToObject(check, "unit", measures[i].unit);
        cJSON_AddBoolToObject(check, "passed", !verdict->failed[i]);
    }
}

static void add_samples(const struct trial *trial, cJSON *list)
{
    for (const struct trial_sample *sample = trial->samples; sample < trial->samples + trial->sample_count;
         sample++) {
        cJSON *object = cJSON_CreateObject();
        cJSON_AddItemToArray(list, object);
        cJSON_AddNumberToObject(object, "slot", (double)sample->slot);
        cJSON_AddStringToObject(object, "channel", trial->status.channels[sample->channel].name);
        cJSON_AddNumberToObject(object, "frame_age_ms", round_to(trial->slots[sample->slot].frame_age_ms, 1));
        cJSON_AddNumberToObject(object, "psnr", round_to(sample->psnr_db, 2));
        cJSON_AddNumberToObject(object, "ssim", round_to(sample->ssim, 4));
    }
}

void verdict_write_json(const struct verdict *verdict, FILE *out)
{
    const struct trial *trial = verdict->trial;
    cJSON *root = cJSON_CreateObject(), *run = cJSON_Duplicate(trial->report, true);
    cJSON_DeleteItemFromObject(cJSON_GetObjectItem(run, "renderer"),
                               "pid"); /* so that two runs can be compared */
    cJSON_AddBoolToObject(root, "passed", verdict->failures == 0);
    cJSON_AddStringToObject(root, "clock", trial->virtual_clock ? "virtual" : "real");
    cJSON_AddNumberToObject(root, "seed", (double)trial->scenario->seed);
    cJSON_AddNumberToObject(root, "dropped_frames", (double)trial->dropped_frames);
    cJSON_AddNumberToObject(root, "signals", trial->signals);
    add_checks(verdict, cJSON_AddObjectToObject(root, "checks"));
    cJSON_AddItemToObject(root, "run", run);
    add_samples(trial, cJSON_AddArrayToObject(root, "samples"));
    char *text = json_format(root);
    fputs(text, out);
    free(text);
    cJSON_Delete(root);
}

void verdict_write_junit(const struct verdict *verdict, FILE *out)
{
    char value[32], limit[32];
    int skipped = 0;
    for (int i = 0; i < MEASURE_COUNT; i++)
        skipped += isnan(verdict->values[i]) != 0;
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite name=\"droptest ", out);
    verdict_write_rig_name(verdict, out);
    fprintf(out, "\" tests=\"%d\" failures=\"%d\" errors=\"0\" skipped=\"%d\" time=\"%g\">\n", MEASURE_COUNT,
            verdict->failures, skipped, verdict->trial->scenario->seconds);
    for (enum measure i = 0; i < MEASURE_COUNT; i++) {
        const char *element = verdict->failed[i] ? "failure" : isnan(verdict->values[i]) ? "skipped" : NULL;
        verdict_value_text(verdict, i, value);
        verdict_limit_text(verdict, i, limit);
        fprintf(out, "<testcase classname=\"vissys.droptest\" name=\"%s\">", measures[i].key);
        if (element)
            fprintf(out, "<%s message=\"%s: %s, expected %s\"/>", element, measures[i].label, value, limit);
        fprintf(out, "<system-out>%s</system-out></testcase>\n", value);
    }
    fputs("</testsuite>\n</testsuites>\n", out);
}

void verdict_write_csv(const struct verdict *verdict, FILE *out)
{
    const struct trial *trial = verdict->trial;
    const struct trial_sample *sample = trial->samples;
    char word[32];
    fputs("slot,time_s,kind,latency_ms,frame_age_ms,faults,psnr,ssim\n", out);
    for (int64_t i = 0; i < trial->slot_count; i++) {
        const struct trial_slot *slot = &trial->slots[i];
        fprintf(out, "%lld,%.4f,%s,", (long long)i, (double)i / trial->rig->refresh_hz,
                slot_kind_names[slot->kind]);
        if (slot->kind == SLOT_MISSED)
            fputs(",,", out);
        else
            fprintf(out, "%.2f,%.2f,", slot->latency_ms, slot->frame_age_ms);
        for (int kind = 0, written = 0; kind <= FAULT_KILL; kind++)
            if (slot->fault_bits & 1 << kind)
                fprintf(out, "%s%s", written++ ? " " : "", words_at(FAULT_WORDS, kind, word, sizeof word));
        if (sample < trial->samples + trial->sample_count && sample->slot == i) {
            fprintf(out, ",%.2f,%.4f\n", sample->psnr_db, sample->ssim);
            sample++;
        } else {
            fputs(",,\n", out);
        }
    }
}
