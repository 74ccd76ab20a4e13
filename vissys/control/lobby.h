/* Keeps a server's clients within bounds. There are only so many seats, and a newcomer to a full lobby takes
 * the seat of whoever has dawdled longest, so idle and slow clients cannot shut an operator out. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

enum { LOBBY_SEATS = 64 };

enum visit { VISIT_OVER, VISIT_ASKING, VISIT_BEING_SERVED, VISIT_READING_ANSWER };

struct lobby {
    pthread_mutex_t lock;
    int64_t next_turn_ns;
    struct seat {
        int fd;
        enum visit stage;
        int64_t since_ns;
    } seats[LOBBY_SEATS];
};

void lobby_init(struct lobby *lobby);
void lobby_finish(struct lobby *lobby);

/* Whoever loses a seat, or finds none, has their socket shut down. Closing it is left to its owner. */
void lobby_enter(struct lobby *lobby, int fd);
/* Say VISIT_OVER before closing the socket. */
void lobby_note(struct lobby *lobby, int fd, enum visit stage);
/* Begins VISIT_BEING_SERVED, spaced out so that a flood of requests gets a bounded share of the processor. */
void lobby_await_turn(struct lobby *lobby, int fd);
/* Gives answers under way a moment to get out, then sends everyone away. */
void lobby_clear(struct lobby *lobby);

/* Lowers the priority of this thread, and of those that it starts. */
void thread_give_way(void);
