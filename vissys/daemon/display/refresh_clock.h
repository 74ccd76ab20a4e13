/* A display's real rate and phase, learnt from the refreshes that are seen. Reads no clock. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { REFRESH_SAMPLES = 32 };

struct refresh_clock {
    double nominal_hz; /* of the display's mode; 0 if unknown */
    double period_ns;
    int64_t refresh_ns; /* when one happened, smoothed; 0 until one is seen */
    int64_t seen_ns;
    double periods_ns[REFRESH_SAMPLES];
    int64_t sample_count;
    int misfits; /* refreshes in a row that came far from where they were expected */
};

struct refresh_clock refresh_clock_make(double nominal_hz);
/* `elapsed` refreshes have passed since the one seen before; 0 if the system does not count them. */
void refresh_clock_observe(struct refresh_clock *clock, int64_t refresh_ns, int64_t elapsed);
int64_t refresh_clock_next_ns(const struct refresh_clock *clock, int64_t after_ns);
/* Whether enough refreshes have been seen to trust the period. */
bool refresh_clock_is_settled(const struct refresh_clock *clock);
/* The mode's rate, unless the display is seen to run at another. 0 if neither is known. */
double refresh_clock_hz(const struct refresh_clock *clock);
