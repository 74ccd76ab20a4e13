/* What passes between the frame loop and the cluster's thread in each slot, without a lock. */
#pragma once

#include "vissys/cluster/message.h"

struct slot_exchange;

struct slot_exchange *slot_exchange_create(void);
void slot_exchange_destroy(struct slot_exchange **exchange);

/* The state. On the leader the loop writes and the thread reads; on a follower it is the other way round. */
struct shared_slot *slot_exchange_next(struct slot_exchange *exchange);
void slot_exchange_publish(struct slot_exchange *exchange);
/* NULL if nothing has been published since the last call. */
const struct shared_slot *slot_exchange_take(struct slot_exchange *exchange);
/* The newest, or NULL if there has never been one. Waits until the deadline for one that starts later than
 * `after_ns`. */
const struct shared_slot *slot_exchange_await(struct slot_exchange *exchange, int64_t after_ns,
                                              int64_t deadline_ns);

/* The barrier. The loop says what it has drawn and waits, and the thread releases it. */
struct drawn_slot {
    int64_t slot; /* -1 before the first */
    int64_t deadline_ns;
};

void slot_exchange_set_drawn(struct slot_exchange *exchange, struct drawn_slot drawn);
struct drawn_slot slot_exchange_drawn(const struct slot_exchange *exchange);
void slot_exchange_await_release(struct slot_exchange *exchange, struct drawn_slot drawn);
void slot_exchange_release(struct slot_exchange *exchange, int64_t slot);

/* The loop's recent swaps. */
void slot_exchange_note_swap(struct slot_exchange *exchange, struct swap_record swap);
struct swap_record slot_exchange_last_swap(const struct slot_exchange *exchange);
/* 0 if it is not among them. */
int64_t slot_exchange_swap_time_ns(const struct slot_exchange *exchange, int64_t slot);
