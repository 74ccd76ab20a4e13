#include "tests/bench/measure.h"

#include <stdio.h>
#include <stdlib.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"

static int compare(const void *a, const void *b)
{
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

void measure_in_turns(struct contender *contenders, size_t count, int rounds)
{
    double *times_ms = allocate(count * (size_t)rounds, sizeof *times_ms);
    for (int round = -1; round < rounds; round++)
        for (size_t i = 0; i < count; i++) {
            int64_t start_ns = clock_now_ns();
            contenders[i].run(contenders[i].context);
            if (round >= 0)
                times_ms[i * rounds + round] = ms_from_ns(clock_now_ns() - start_ns);
        }
    for (size_t i = 0; i < count; i++) {
        qsort(times_ms + i * rounds, (size_t)rounds, sizeof *times_ms, compare);
        contenders[i].median_ms = times_ms[i * rounds + rounds / 2];
    }
    free(times_ms);
}

static void report(const char *name, double value, const char *unit, const char *bound, double target)
{
    printf("{\"name\": \"%s\", \"value\": %.5g, \"unit\": \"%s\"", name, value, unit);
    if (bound)
        printf(", \"%s\": %g", bound, target);
    puts("}");
    fflush(stdout);
}

void report_figure(const char *name, double value, const char *unit)
{
    report(name, value, unit, NULL, 0);
}

void report_at_most(const char *name, double value, const char *unit, double target)
{
    report(name, value, unit, "at_most", target);
}

void report_at_least(const char *name, double value, const char *unit, double target)
{
    report(name, value, unit, "at_least", target);
}
