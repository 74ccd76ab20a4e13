/* Puts the frame loop and its GL driver's threads before other programs, as far as the system allows: by
 * niceness, and in real time while they leave the computer some time. For the frame loop's thread. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct present_priority;

/* Call it before making the GL context, whose threads inherit the niceness. It raises nothing unless
 * `wanted`. */
struct present_priority *present_priority_create(bool wanted);
/* Puts every thread of the process back where this one was. */
void present_priority_destroy(struct present_priority **priority);

/* Threads that start between these two are taken for the driver's. */
void present_priority_expect_threads(struct present_priority *priority);
void present_priority_adopt_threads(struct present_priority *priority);

/* How long the slot's draws took. Threads that the loop starts from the first of these on may inherit real
 * time. */
void present_priority_count_slot(struct present_priority *priority, int64_t busy_ns, double period_ns);

bool present_priority_may_be_realtime(const struct present_priority *priority);
bool present_priority_is_realtime(const struct present_priority *priority);
/* The niceness that the loop counts as, for setting the renderer's below it. */
int present_priority_rank(const struct present_priority *priority);
