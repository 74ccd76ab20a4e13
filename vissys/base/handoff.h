/* Passes the newest value from one writer to one reader, neither of which ever waits: a triple buffer.
 * This only deals the indices; the user keeps an array of HANDOFF_SLOTS values. It works in shared memory,
 * and since one word holds the whole deal, either side can be killed at any moment and replaced. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

enum { HANDOFF_SLOTS = 3, HANDOFF_SPARE_SHIFT = 2, HANDOFF_INDEX_MASK = 3, HANDOFF_NEWS = 16 };

struct handoff {
    int writing;     /* the writer's slot */
    int reading;     /* the reader's slot */
    atomic_int deal; /* the writer's slot, the spare one, and whether the reader has yet to see the spare */
};

static inline void handoff_init(struct handoff *handoff)
{
    handoff->writing = 0;
    handoff->reading = 1;
    atomic_init(&handoff->deal, 2 << HANDOFF_SPARE_SHIFT);
}

static inline int handoff_spare(int deal)
{
    return deal >> HANDOFF_SPARE_SHIFT & HANDOFF_INDEX_MASK;
}

/* Gives away slot `writing`, and moves on to one that holds some older value. */
static inline void handoff_publish(struct handoff *handoff)
{
    int deal = handoff->deal, given = handoff->writing << HANDOFF_SPARE_SHIFT | HANDOFF_NEWS;
    while (!atomic_compare_exchange_weak(&handoff->deal, &deal, given | handoff_spare(deal)))
        continue;
    handoff->writing = handoff_spare(deal);
}

/* Moves `reading` to the newest value. False if it was there already. */
static inline bool handoff_take(struct handoff *handoff)
{
    int deal = handoff->deal, returned = handoff->reading << HANDOFF_SPARE_SHIFT;
    if (!(deal & HANDOFF_NEWS))
        return false;
    while (!atomic_compare_exchange_weak(&handoff->deal, &deal, returned | (deal & HANDOFF_INDEX_MASK)))
        continue;
    handoff->reading = handoff_spare(deal);
    return true;
}

/* For a side that takes the place of a dead one. */
static inline void handoff_resume_writing(struct handoff *handoff)
{
    handoff->writing = handoff->deal & HANDOFF_INDEX_MASK;
}

static inline void handoff_resume_reading(struct handoff *handoff)
{
    int deal = handoff->deal;
    handoff->reading = 0 + 1 + 2 - (deal & HANDOFF_INDEX_MASK) - handoff_spare(deal);
}
