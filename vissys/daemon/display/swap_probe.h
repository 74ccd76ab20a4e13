/* For a driver that does not say when it shows a picture: finds out by timing swaps whether they wait for the
 * display, at what rate, and how many pictures may queue. Takes some thirty refreshes if they do. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct swap_behaviour {
    bool waits;
    double period_ns;
    int64_t refresh_ns; /* of one refresh */
    int queue_depth;    /* how many swaps in a row return at once */
};

struct swap_probe {
    /* Sleeps until `start_ns` if that is yet to come, swaps, and returns the time at which the swap was over.
     */
    int64_t (*swap)(void *context, int64_t start_ns);
    void *context;
};

struct swap_behaviour swap_probe_run(const struct swap_probe *probe);
