/* Keeps a server's clients within bounds. A new connection to a full table evicts the one that has been
 * idle longest, so idle and slow clients cannot shut an operator out. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

enum { CONNECTION_TABLE_SIZE = 64 };

enum connection_phase { CONNECTION_CLOSED, CONNECTION_RECEIVING, CONNECTION_EXECUTING, CONNECTION_SENDING };

struct connection_table {
    pthread_mutex_t lock;
    int64_t next_turn_ns;
    struct connection {
        int fd;
        enum connection_phase phase;
        int64_t since_ns;
    } entries[CONNECTION_TABLE_SIZE];
};

void connection_table_init(struct connection_table *table);
void connection_table_finish(struct connection_table *table);

/* A connection that is evicted, or finds no room, has its socket shut down. Closing it is left to its owner.
 */
void connection_table_add(struct connection_table *table, int fd);
/* Say CONNECTION_CLOSED before closing the socket. */
void connection_table_set_phase(struct connection_table *table, int fd, enum connection_phase phase);
/* Begins CONNECTION_EXECUTING, spaced out so that a flood of requests gets a bounded share of the processor.
 */
void connection_table_throttle(struct connection_table *table, int fd);
/* Gives replies under way a second to get out, then shuts every connection down. */
void connection_table_clear(struct connection_table *table);
