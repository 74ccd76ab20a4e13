#include "vissys/cluster/slot_exchange.h"

#include <semaphore.h>
#include <stdlib.h>

#include "vissys/base/handoff.h"
#include "vissys/base/memory.h"

enum { RECENT_SWAPS = 1024 }; /* more than a second's, after which a follower is lost */

struct slot_exchange {
    sem_t news; /* for the loop */
    atomic_bool state_awaited;
    struct handoff handoff;
    struct shared_slot slots[HANDOFF_SLOTS];
    _Atomic int64_t drawn_slot, deadline_ns, released_slot;
    _Atomic int64_t last_swapped_slot, missed_slots;
    struct recent_swap {
        _Atomic int64_t slot, time_ns;
    } swaps[RECENT_SWAPS];
};

struct slot_exchange *slot_exchange_create(void)
{
    struct slot_exchange *exchange = allocate(1, sizeof *exchange);
    sem_init(&exchange->news, false, 0);
    handoff_init(&exchange->handoff);
    exchange->drawn_slot = -1;
    exchange->released_slot = -1;
    return exchange;
}

void slot_exchange_destroy(struct slot_exchange **exchange)
{
    if (*exchange)
        sem_destroy(&(*exchange)->news);
    free(*exchange);
    *exchange = NULL;
}

static bool await_news(struct slot_exchange *exchange, int64_t deadline_ns)
{
    struct timespec deadline = timespec_from_ns(deadline_ns);
    return sem_clockwait(&exchange->news, CLOCK_MONOTONIC, &deadline) == 0 || errno == EINTR;
}

struct shared_slot *slot_exchange_next(struct slot_exchange *exchange)
{
    return &exchange->slots[exchange->handoff.writing];
}

void slot_exchange_publish(struct slot_exchange *exchange)
{
    handoff_publish(&exchange->handoff);
    if (exchange->state_awaited)
        sem_post(&exchange->news);
}

const struct shared_slot *slot_exchange_take(struct slot_exchange *exchange)
{
    if (!handoff_take(&exchange->handoff))
        return NULL;
    return &exchange->slots[exchange->handoff.reading];
}

const struct shared_slot *slot_exchange_await(struct slot_exchange *exchange, int64_t after_ns,
                                              int64_t deadline_ns)
{
    const struct shared_slot *newest;
    exchange->state_awaited = true;
    do {
        handoff_take(&exchange->handoff);
        newest = &exchange->slots[exchange->handoff.reading];
    } while (newest->start_ns <= after_ns && await_news(exchange, deadline_ns));
    exchange->state_awaited = false;
    return newest->start_ns ? newest : NULL;
}

void slot_exchange_set_drawn(struct slot_exchange *exchange, struct drawn_slot drawn)
{
    exchange->deadline_ns = drawn.deadline_ns;
    exchange->drawn_slot = drawn.slot;
}

struct drawn_slot slot_exchange_drawn(const struct slot_exchange *exchange)
{
    int64_t slot = exchange->drawn_slot; /* first, so that the deadline is never an earlier slot's */
    return (struct drawn_slot){slot, exchange->deadline_ns};
}

void slot_exchange_await_release(struct slot_exchange *exchange, struct drawn_slot drawn)
{
    while (exchange->released_slot != drawn.slot && await_news(exchange, drawn.deadline_ns))
        continue;
}

void slot_exchange_release(struct slot_exchange *exchange, int64_t slot)
{
    exchange->released_slot = slot;
    sem_post(&exchange->news);
}

void slot_exchange_note_swap(struct slot_exchange *exchange, struct swap_record swap)
{
    struct recent_swap *recent = &exchange->swaps[(uint64_t)swap.slot % RECENT_SWAPS];
    recent->time_ns = swap.time_ns;
    recent->slot = swap.slot;
    exchange->last_swapped_slot = swap.slot;
    exchange->missed_slots = swap.missed_slots;
}

struct swap_record slot_exchange_last_swap(const struct slot_exchange *exchange)
{
    int64_t slot = exchange->last_swapped_slot;
    return (struct swap_record){slot, slot_exchange_swap_time_ns(exchange, slot), exchange->missed_slots};
}

int64_t slot_exchange_swap_time_ns(const struct slot_exchange *exchange, int64_t slot)
{
    const struct recent_swap *recent = &exchange->swaps[(uint64_t)slot % RECENT_SWAPS];
    return recent->slot == slot ? recent->time_ns : 0;
}
