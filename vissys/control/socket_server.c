#include "vissys/control/socket_server.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/base/priority.h"
#include "vissys/control/connection_table.h"
#include "vissys/control/message.h"

enum { MAX_THREADS = 2 * CONNECTION_TABLE_SIZE, PATIENCE_S = 10, POLL_MS = 50 };

struct client {
    struct socket_server *server; /* NULL while there is no thread */
    pthread_t thread;
    int fd;
    atomic_bool done;
};

struct socket_server {
    struct control *control;
    int listening_fd;
    pthread_t acceptor;
    atomic_bool closing;
    struct connection_table connections;
    struct client clients[MAX_THREADS];
};

static void *serve(void *context)
{
    struct client *client = context;
    struct connection_table *connections = &client->server->connections;
    struct error err;
    const cJSON *arguments = NULL;
    cJSON *request = message_receive_request(client->fd, &err);
    const struct control_command *command = request ? message_read_request(request, &arguments, &err) : NULL;
    if (command)
        connection_table_throttle(connections, client->fd);
    struct reply reply =
        command ? control_execute(client->server->control, command, arguments) : reply_from_error(&err);
    connection_table_set_phase(connections, client->fd, CONNECTION_SENDING);
    message_send_reply(client->fd, &reply);
    connection_table_set_phase(connections, client->fd, CONNECTION_CLOSED);
    close(client->fd);
    free(reply.body.data);
    cJSON_Delete(request);
    client->done = true;
    return NULL;
}

/* Joins the threads that have ended, or all of them, and returns a free place if there is one. */
static struct client *reap(struct socket_server *server, bool all)
{
    struct client *vacant = NULL;
    for (struct client *client = server->clients; client < server->clients + MAX_THREADS; client++) {
        if (client->server && (all || client->done)) {
            pthread_join(client->thread, NULL);
            client->server = NULL;
        }
        vacant = client->server ? vacant : client;
    }
    return vacant;
}

static void admit(struct socket_server *server, struct client *client, int fd)
{
    const struct timeval patience = {.tv_sec = PATIENCE_S};
    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    connection_table_add(&server->connections, fd);
    *client = (struct client){.server = server, .fd = fd};
    if (pthread_create(&client->thread, NULL, serve, client) == 0)
        return;
    client->server = NULL;
    connection_table_set_phase(&server->connections, fd, CONNECTION_CLOSED);
    close(fd);
}

static void *accept_clients(void *context)
{
    struct socket_server *server = context;
    thread_set_niceness(NICENESS_CONTROL);
    while (!server->closing) {
        if (poll(&(struct pollfd){.fd = server->listening_fd, .events = POLLIN}, 1, POLL_MS) <= 0)
            continue;
        struct client *client = reap(server, false);
        int fd = client ? accept4(server->listening_fd, NULL, NULL, SOCK_CLOEXEC) : -1;
        if (fd >= 0)
            admit(server, client, fd);
        else
            clock_sleep_until(clock_now_ns() + POLL_MS * NS_PER_MS);
    }
    connection_table_clear(&server->connections);
    reap(server, true);
    return NULL;
}

struct socket_server *socket_server_create(struct control *control, int listening_fd, struct error *err)
{
    struct socket_server *server = allocate(1, sizeof *server);
    server->control = control;
    server->listening_fd = listening_fd;
    connection_table_init(&server->connections);
    if (pthread_create(&server->acceptor, NULL, accept_clients, server) == 0)
        return server;
    free(server);
    error_set(err, ERR_SYSTEM, "cannot start the control socket's thread");
    return NULL;
}

void socket_server_destroy(struct socket_server **server)
{
    if (!*server)
        return;
    (*server)->closing = true;
    pthread_join((*server)->acceptor, NULL);
    connection_table_finish(&(*server)->connections);
    free(*server);
    *server = NULL;
}
