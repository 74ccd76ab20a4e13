/* Percentiles of durations in fixed memory, good to 1% from a microsecond to a minute. */
#pragma once

#include <cJSON.h>
#include <stdint.h>

enum { HISTOGRAM_BINS = 1024 };

struct histogram {
    uint64_t count;
    double max_ms;
    uint64_t bins[HISTOGRAM_BINS];
};

void histogram_add(struct histogram *histogram, double value_ms);
/* 0 while it is empty. */
double histogram_percentile_ms(const struct histogram *histogram, double percent);
/* Adds `key: {p50, p99, max}` to a report. */
void histogram_report(const struct histogram *histogram, cJSON *object, const char *key);
