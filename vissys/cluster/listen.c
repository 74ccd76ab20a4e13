#include "vissys/cluster/listen.h"

#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "vissys/base/log.h"
#include "vissys/cluster/transport.h"

static bool fail_to_listen(const char *endpoint, const char *cause, struct error *err)
{
    return fail(err, ERR_SYSTEM, "cluster.endpoint: cannot listen on %s: %s", endpoint, cause);
}

static bool bind_socket(void *socket, const char *endpoint, struct error *err)
{
    return zmq_bind(socket, endpoint) == 0 || fail_to_listen(endpoint, zmq_strerror(zmq_errno()), err);
}

/* libzmq would delete whatever has that name, so it gets a socket that is listening already. */
static bool listen_on_file(void *socket, const char *endpoint, struct socket_file *out_file,
                           struct error *err)
{
    if (!socket_file_claim(out_file, cluster_endpoint_file(endpoint), "cluster.endpoint", ACCESSPERMS, err))
        return false;
    int fd = fcntl(out_file->fd, F_DUPFD_CLOEXEC, 0); /* libzmq closes it */
    if (fd < 0 || !transport_set_option(socket, ZMQ_USE_FD, fd))
        return fail_to_listen(endpoint, strerror(errno), err);
    return bind_socket(socket, endpoint, err);
}

/* As followers look it up: for IPv4, unless it stands in brackets. */
static bool listen_on_name(void *socket, const char *endpoint, struct error *err)
{
    struct tcp_endpoint parts;
    cluster_endpoint_split(endpoint, &parts);
    struct addrinfo *found,
        hints = {.ai_family = parts.ipv6 ? AF_INET6 : AF_INET, .ai_socktype = SOCK_STREAM};
    int status = getaddrinfo(parts.host, NULL, &hints, &found);
    char address[NI_MAXHOST];
    if (status == 0) {
        status =
            getnameinfo(found->ai_addr, found->ai_addrlen, address, sizeof address, NULL, 0, NI_NUMERICHOST);
        freeaddrinfo(found);
    }
    if (status != 0)
        return fail(
            err, ERR_SYSTEM,
            "cluster.endpoint: \"%s\" is no network interface that is up, and cannot be looked up: %s",
            parts.host, gai_strerror(status));
    char numeric[sizeof address + sizeof "tcp://[]:65535"];
    snprintf(numeric, sizeof numeric, parts.ipv6 ? "tcp://[%s]:%d" : "tcp://%s:%d", address, parts.port);
    log_info("cluster.endpoint: %s is %s", parts.host, address);
    return bind_socket(socket, numeric, err);
}

bool listen_on(void *socket, const char *endpoint, struct socket_file *out_file, struct error *err)
{
    const char *file = cluster_endpoint_file(endpoint);
    if (file && file[0] != '@') /* an abstract socket has no file, and the kernel keeps it to one owner */
        return listen_on_file(socket, endpoint, out_file, err);
    if (zmq_bind(socket, endpoint) == 0)
        return true;
    if (!file && zmq_errno() == ENODEV) /* libzmq binds to addresses and interfaces, but not to names */
        return listen_on_name(socket, endpoint, err);
    return fail_to_listen(endpoint, zmq_strerror(zmq_errno()), err);
}
