#include "vissys/control/lobby.h"

#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "vissys/base/clock.h"

enum { NICENESS = 12 }; /* between the frame loop's and the renderer's */

static const int64_t TURN_NS = 8 * NS_PER_MS, LAST_ANSWERS_NS = NS_PER_S;

void lobby_init(struct lobby *lobby)
{
    *lobby = (struct lobby){0};
    pthread_mutex_init(&lobby->lock, NULL);
}

void lobby_finish(struct lobby *lobby)
{
    pthread_mutex_destroy(&lobby->lock);
}

static struct seat *choose_seat(struct lobby *lobby)
{
    struct seat *oldest = NULL;
    for (struct seat *seat = lobby->seats; seat < lobby->seats + LOBBY_SEATS; seat++) {
        if (seat->stage == VISIT_OVER)
            return seat;
        if (seat->stage != VISIT_BEING_SERVED && (!oldest || seat->since_ns < oldest->since_ns))
            oldest = seat;
    }
    return oldest;
}

void lobby_enter(struct lobby *lobby, int fd)
{
    pthread_mutex_lock(&lobby->lock);
    struct seat *seat = choose_seat(lobby);
    if (!seat || seat->stage != VISIT_OVER)
        shutdown(seat ? seat->fd : fd, SHUT_RDWR);
    if (seat)
        *seat = (struct seat){fd, VISIT_ASKING, clock_now_ns()};
    pthread_mutex_unlock(&lobby->lock);
}

void lobby_note(struct lobby *lobby, int fd, enum visit stage)
{
    pthread_mutex_lock(&lobby->lock);
    for (struct seat *seat = lobby->seats; seat < lobby->seats + LOBBY_SEATS; seat++)
        if (seat->stage != VISIT_OVER && seat->fd == fd)
            *seat = (struct seat){fd, stage, clock_now_ns()};
    pthread_mutex_unlock(&lobby->lock);
}

void lobby_await_turn(struct lobby *lobby, int fd)
{
    lobby_note(lobby, fd, VISIT_BEING_SERVED);
    pthread_mutex_lock(&lobby->lock);
    int64_t now_ns = clock_now_ns(), turn_ns = lobby->next_turn_ns > now_ns ? lobby->next_turn_ns : now_ns;
    lobby->next_turn_ns = turn_ns + TURN_NS;
    pthread_mutex_unlock(&lobby->lock);
    clock_sleep_until(turn_ns);
}

/* Returns whether anyone was spared. */
static bool send_away(struct lobby *lobby, bool everyone)
{
    bool spared = false;
    pthread_mutex_lock(&lobby->lock);
    for (const struct seat *seat = lobby->seats; seat < lobby->seats + LOBBY_SEATS; seat++) {
        if (seat->stage > VISIT_ASKING && !everyone)
            spared = true;
        else if (seat->stage != VISIT_OVER)
            shutdown(seat->fd, SHUT_RDWR);
    }
    pthread_mutex_unlock(&lobby->lock);
    return spared;
}

void lobby_clear(struct lobby *lobby)
{
    int64_t deadline_ns = clock_now_ns() + LAST_ANSWERS_NS;
    while (send_away(lobby, clock_now_ns() > deadline_ns))
        clock_sleep_until(clock_now_ns() + TURN_NS);
}

void thread_give_way(void)
{
    setpriority(PRIO_PROCESS, (id_t)gettid(), NICENESS); /* on Linux each thread has its own */
}
