/* Timing and reporting for benchmarks. Each prints lines of JSON, which table.py gathers. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "vissys/base/error.h"

/* Ends the benchmark with the message unless `ok`. */
static inline void bench_require(bool ok, const struct error *err)
{
    if (!ok) {
        fprintf(stderr, "%s\n", err->message);
        exit(1);
    }
}

struct contender {
    void (*run)(void *context); /* must not return before the work is done: end GL work with glFinish() */
    void *context;
    double median_ms; /* filled in */
};

/* After one warm-up each, runs them in turns, so that the machine's noise falls on all alike. */
void measure_in_turns(struct contender *contenders, size_t count, int rounds);

void report_figure(const char *name, double value, const char *unit);
void report_at_most(const char *name, double value, const char *unit, double target);
void report_at_least(const char *name, double value, const char *unit, double target);
