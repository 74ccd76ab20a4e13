/* Swaps one window for a driver that waits until the picture is shown. On the frame loop each such window
 * would take a refresh of its own; here they wait side by side, and the end of the wait is the refresh. */
#pragma once

#include <stdint.h>

#include "vissys/base/error.h"

struct swap_thread;

/* For the EGL surface that is current. Destroy it before that surface. */
struct swap_thread *swap_thread_create(struct error *err);
void swap_thread_destroy(struct swap_thread **thread);

/* The surface must not be current, and is the thread's until the swap is over. */
void swap_thread_start_swap(struct swap_thread *thread);
void swap_thread_wait(struct swap_thread *thread);
/* When the last swap ended; 0 while it lasts, and before the first. Never waits for it. */
int64_t swap_thread_ended_ns(struct swap_thread *thread);
