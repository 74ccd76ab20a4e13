#include "vissys/hosts/connection.h"

#include <errno.h>
#include <stdlib.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/hosts/host_state.h"

struct connection {
    struct udp udp;
    struct host_counters *counters;
    struct connection_status status;
    bool silent;
    struct datagram datagram;
};

struct connection *connection_create(const struct host_settings *settings, struct host_counters *counters,
                                     struct error *err)
{
    struct connection *connection = allocate(1, sizeof *connection);
    connection->counters = counters;
    if (!udp_open(&connection->udp, settings, err))
        connection_destroy(&connection);
    return connection;
}

void connection_destroy(struct connection **connection)
{
    if (*connection)
        udp_close(&(*connection)->udp);
    free(*connection);
    *connection = NULL;
}

int connection_fd(const struct connection *connection)
{
    return connection->udp.fd;
}

const struct datagram *connection_receive(struct connection *connection)
{
    if (!udp_receive(&connection->udp, &connection->datagram))
        return NULL;
    connection->counters->now_ns = connection->datagram.arrival_ns;
    connection->counters->received++;
    return &connection->datagram;
}

static bool is_known(const union udp_address *address)
{
    return address->any.sa_family != AF_UNSPEC;
}

bool connection_check_sender(struct connection *connection, const struct datagram *datagram)
{
    const union udp_address *only_from = &connection->udp.only_from;
    return !is_known(only_from) || udp_same_machine(&datagram->sender, only_from) ||
           counters_reject(connection->counters, REJECT_SENDER,
                           "ignored a datagram from %s, which is not host.only_from",
                           udp_describe(&datagram->sender).text);
}

bool connection_is_new_sender(const struct connection *connection, const struct datagram *datagram)
{
    return !udp_same_socket(&datagram->sender, &connection->status.sender);
}

void connection_accept(struct connection *connection, const struct datagram *datagram)
{
    if (connection->silent)
        log_info("host: heard again from %s", udp_describe(&datagram->sender).text);
    else if (connection->counters->accepted == 0)
        log_info("host: heard from %s", udp_describe(&datagram->sender).text);
    connection->counters->accepted++;
    connection->silent = false;
    connection->status.sender = datagram->sender;
    connection->status.heard_ns = datagram->arrival_ns;
}

void connection_send(struct connection *connection, const void *data, size_t size)
{
    const union udp_address *to = &connection->udp.reply;
    if (!is_known(to))
        to = &connection->status.sender;
    if (!is_known(to))
        return;
    if (udp_send(&connection->udp, to, data, size)) {
        connection->counters->sent++;
    } else if (connection->counters->unsent++ == 0) {
        int cause = errno;
        log_error(
            "host: cannot send to %s: %s; check host.reply, and that host.listen is on the same network",
            udp_describe(to).text, strerror(cause));
    }
}

void connection_watch(struct connection *connection, int64_t now_ns)
{
    if (connection->silent || !host_is_silent(connection->status.heard_ns, now_ns))
        return;
    log_warning("host: silent for %.1f s; its last pose is held", seconds_from_ns(HOST_SILENCE_NS));
    connection->silent = true;
    connection->status.silences++;
}

struct connection_status connection_status(const struct connection *connection)
{
    return connection->status;
}

static const char *state_word(const struct connection_status *status, int64_t now_ns)
{
    if (status->heard_ns == 0)
        return "waiting";
    return host_is_silent(status->heard_ns, now_ns) ? "silent" : "connected";
}

void connection_report(const struct connection_status *status, int64_t now_ns, cJSON *object)
{
    cJSON_AddStringToObject(object, "state", state_word(status, now_ns));
    cJSON_AddStringToObject(object, "sender", status->heard_ns ? udp_describe(&status->sender).text : "");
    cJSON_AddNumberToObject(object, "silences", (double)status->silences);
}
