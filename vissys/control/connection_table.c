#include "vissys/control/connection_table.h"

#include <sys/socket.h>

#include "vissys/base/clock.h"

static const int64_t TURN_NS = 8 * NS_PER_MS, LAST_REPLIES_NS = NS_PER_S;

void connection_table_init(struct connection_table *table)
{
    *table = (struct connection_table){0};
    pthread_mutex_init(&table->lock, NULL);
}

void connection_table_finish(struct connection_table *table)
{
    pthread_mutex_destroy(&table->lock);
}

static struct connection *find_room(struct connection_table *table)
{
    struct connection *oldest = NULL;
    for (struct connection *entry = table->entries; entry < table->entries + CONNECTION_TABLE_SIZE; entry++) {
        if (entry->phase == CONNECTION_CLOSED)
            return entry;
        if (entry->phase != CONNECTION_EXECUTING && (!oldest || entry->since_ns < oldest->since_ns))
            oldest = entry;
    }
    return oldest;
}

void connection_table_add(struct connection_table *table, int fd)
{
    pthread_mutex_lock(&table->lock);
    struct connection *entry = find_room(table);
    if (!entry || entry->phase != CONNECTION_CLOSED)
        shutdown(entry ? entry->fd : fd, SHUT_RDWR);
    if (entry)
        *entry = (struct connection){fd, CONNECTION_RECEIVING, clock_now_ns()};
    pthread_mutex_unlock(&table->lock);
}

void connection_table_set_phase(struct connection_table *table, int fd, enum connection_phase phase)
{
    pthread_mutex_lock(&table->lock);
    for (struct connection *entry = table->entries; entry < table->entries + CONNECTION_TABLE_SIZE; entry++)
        if (entry->phase != CONNECTION_CLOSED && entry->fd == fd)
            *entry = (struct connection){fd, phase, clock_now_ns()};
    pthread_mutex_unlock(&table->lock);
}

void connection_table_throttle(struct connection_table *table, int fd)
{
    connection_table_set_phase(table, fd, CONNECTION_EXECUTING);
    pthread_mutex_lock(&table->lock);
    int64_t now_ns = clock_now_ns(), turn_ns = table->next_turn_ns > now_ns ? table->next_turn_ns : now_ns;
    table->next_turn_ns = turn_ns + TURN_NS;
    pthread_mutex_unlock(&table->lock);
    clock_sleep_until(turn_ns);
}

/* Returns whether anyone was spared. */
static bool shut_down(struct connection_table *table, bool everyone)
{
    bool spared = false;
    pthread_mutex_lock(&table->lock);
    for (const struct connection *entry = table->entries; entry < table->entries + CONNECTION_TABLE_SIZE;
         entry++) {
        if (entry->phase > CONNECTION_RECEIVING && !everyone)
            spared = true;
        else if (entry->phase != CONNECTION_CLOSED)
            shutdown(entry->fd, SHUT_RDWR);
    }
    pthread_mutex_unlock(&table->lock);
    return spared;
}

void connection_table_clear(struct connection_table *table)
{
    int64_t deadline_ns = clock_now_ns() + LAST_REPLIES_NS;
    while (shut_down(table, clock_now_ns() > deadline_ns))
        clock_sleep_until(clock_now_ns() + TURN_NS);
}
