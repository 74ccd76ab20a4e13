/* Who the host is, whether it is still heard, and where messages to it go. */
#pragma once

#include "vissys/hosts/counters.h"
#include "vissys/hosts/udp.h"

struct connection;

struct connection *connection_create(const struct host_settings *settings, struct host_counters *counters,
                                     struct error *err);
void connection_destroy(struct connection **connection);

/* To wait on. */
int connection_fd(const struct connection *connection);

/* NULL if none is waiting. Valid until the next call. */
const struct datagram *connection_receive(struct connection *connection);
/* False for a sender that host.only_from shuts out. */
bool connection_check_sender(struct connection *connection, const struct datagram *datagram);
bool connection_is_new_sender(const struct connection *connection, const struct datagram *datagram);
/* For a valid message. Its sender is the host from now on. */
void connection_accept(struct connection *connection, const struct datagram *datagram);

/* Does nothing while no address is known. */
void connection_send(struct connection *connection, const void *data, size_t size);

/* Logs and counts a silence as it begins. */
void connection_watch(struct connection *connection, int64_t now_ns);

/* Plain values, so that another thread can report them. */
struct connection_status {
    union udp_address sender; /* of the newest valid message */
    int64_t heard_ns;         /* 0 before the first */
    uint64_t silences;
};

struct connection_status connection_status(const struct connection *connection);
void connection_report(const struct connection_status *status, int64_t now_ns, cJSON *object);
