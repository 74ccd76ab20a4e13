/* Passes the newest value from one writer to one reader, neither of which ever waits: a triple buffer.
 * This only deals the indices; the user keeps an array of HANDOFF_SLOTS values. Works in shared memory. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

enum { HANDOFF_SLOTS = 3, HANDOFF_NEWS = 4 };

struct handoff {
    int writing;      /* the writer's slot */
    int reading;      /* the reader's slot */
    atomic_int spare; /* the third, plus HANDOFF_NEWS if the reader has not seen it */
};

static inline void handoff_init(struct handoff *handoff)
{
    handoff->writing = 0;
    handoff->reading = 1;
    atomic_init(&handoff->spare, 2);
}

/* Gives away slot `writing`, and moves on to one that holds some older value. */
static inline void handoff_publish(struct handoff *handoff)
{
    handoff->writing = atomic_exchange(&handoff->spare, handoff->writing | HANDOFF_NEWS) & ~HANDOFF_NEWS;
}

/* Moves `reading` to the newest value. False if it was there already. */
static inline bool handoff_take(struct handoff *handoff)
{
    if (!(atomic_load(&handoff->spare) & HANDOFF_NEWS))
        return false;
    handoff->reading = atomic_exchange(&handoff->spare, handoff->reading) & ~HANDOFF_NEWS;
    return true;
}
