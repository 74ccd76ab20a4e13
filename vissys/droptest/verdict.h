/* A trial held against its thresholds, and the ways to write that down. */
#pragma once

#include "vissys/droptest/trial.h"

struct verdict {
    const struct trial *trial;
    double thresholds[MEASURE_COUNT];
    double values[MEASURE_COUNT]; /* NaN where the run gave nothing to measure */
    bool failed[MEASURE_COUNT];
    int failures;
};

struct verdict verdict_of(const struct trial *trial);

/* "12.3 ms", "never" or "not measured"; and "at most 20 ms". Both return `out`. */
const char *verdict_value_text(const struct verdict *verdict, enum measure measure, char out[32]);
const char *verdict_limit_text(const struct verdict *verdict, enum measure measure, char out[32]);
/* "pass", "FAIL" or "skipped". */
const char *verdict_word(const struct verdict *verdict, enum measure measure);

/* One line on what was done to the renderer. */
void verdict_write_summary(const struct verdict *verdict, FILE *out);
/* The rig's path, fit for XML and HTML. */
void verdict_write_rig_name(const struct verdict *verdict, FILE *out);

void verdict_write_table(const struct verdict *verdict, FILE *out);
void verdict_write_json(const struct verdict *verdict, FILE *out);
void verdict_write_junit(const struct verdict *verdict, FILE *out);
void verdict_write_csv(const struct verdict *verdict, FILE *out);
void verdict_write_html(const struct verdict *verdict, FILE *out);
