#include "vissys/hosts/udp.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "vissys/base/clock.h"

/* Room for a burst. The system may grant less. */
enum { BUFFER_BYTES = 4 << 20 };

/* Of a name's addresses, an IPv4 one is preferred: that is where hosts expect "localhost" to be. */
static bool look_up(const char *key, const struct endpoint *endpoint, int family, union udp_address *out,
                    struct error *err)
{
    if (!endpoint->name[0])
        return true;
    char port[16];
    snprintf(port, sizeof port, "%d", endpoint->port);
    struct addrinfo *found, hints = {.ai_family = family, .ai_socktype = SOCK_DGRAM, .ai_flags = AI_V4MAPPED};
    int status = getaddrinfo(endpoint->name, port, &hints, &found);
    if (status != 0) /* a name may be found later, but an address never changes its family */
        return fail(err, status == EAI_ADDRFAMILY ? ERR_VALUE : ERR_SYSTEM,
                    "host.%s: cannot use the address \"%s\": %s", key, endpoint->name, gai_strerror(status));
    for (const struct addrinfo *at = found; at && out->any.sa_family != AF_INET; at = at->ai_next)
        memcpy(out, at->ai_addr, MIN(at->ai_addrlen, sizeof *out));
    freeaddrinfo(found);
    return true;
}

bool udp_open(struct udp *udp, const struct host_settings *settings, struct error *err)
{
    union udp_address local = {0};
    *udp = (struct udp){.fd = -1};
    if (!look_up("listen", &settings->listen, AF_UNSPEC, &local, err) ||
        !look_up("reply", &settings->reply, local.any.sa_family, &udp->reply, err) ||
        !look_up("only_from", &settings->only_from, local.any.sa_family, &udp->only_from, err))
        return false;
    if (udp_same_socket(&local, &udp->reply))
        return fail(err, ERR_VALUE, "host.reply is the same as host.listen; expected where the host listens");

    udp->fd = socket(local.any.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (udp->fd < 0 || bind(udp->fd, &local.any, sizeof local) != 0) {
        int cause = errno;
        return fail(err, ERR_SYSTEM, "host.listen: cannot listen on %s: %s%s", udp_describe(&local).text,
                    strerror(cause),
                    cause == EADDRINUSE ? "; stop the program that has the port, or choose another" : "");
    }
    setsockopt(udp->fd, SOL_SOCKET, SO_RCVBUF, &(int){BUFFER_BYTES}, sizeof(int));
    setsockopt(udp->fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
    setsockopt(udp->fd, SOL_SOCKET, SO_BROADCAST, &(int){1}, sizeof(int));
    return true;
}

void udp_close(struct udp *udp)
{
    if (udp->fd >= 0)
        close(udp->fd);
    udp->fd = -1;
}

/* The stamp is by the wall clock, which may be set at any time, so only a short wait is believed. */
static int64_t waited_ns(const struct msghdr *message)
{
    const struct cmsghdr *control = CMSG_FIRSTHDR(message);
    if (!control || control->cmsg_level != SOL_SOCKET || control->cmsg_type != SCM_TIMESTAMPNS)
        return 0;
    struct timespec stamp, now;
    memcpy(&stamp, CMSG_DATA(control), sizeof stamp);
    clock_gettime(CLOCK_REALTIME, &now);
    int64_t wait_ns = (now.tv_sec - stamp.tv_sec) * NS_PER_S + now.tv_nsec - stamp.tv_nsec;
    return wait_ns > 0 && wait_ns < NS_PER_S ? wait_ns : 0;
}

bool udp_receive(const struct udp *udp, struct datagram *out_datagram)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timespec))];
    struct msghdr message = {.msg_name = memset(&out_datagram->sender, 0, sizeof out_datagram->sender),
                             .msg_namelen = sizeof out_datagram->sender,
                             .msg_iov = &(struct iovec){out_datagram->bytes, sizeof out_datagram->bytes},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    ssize_t size = recvmsg(udp->fd, &message, 0);
    if (size < 0)
        return false;
    out_datagram->size = (size_t)size;
    out_datagram->arrival_ns = clock_now_ns() - waited_ns(&message);
    return true;
}

bool udp_send(const struct udp *udp, const union udp_address *to, const void *data, size_t size)
{
    return sendto(udp->fd, data, size, 0, &to->any, sizeof *to) >= 0;
}

static int port_of(const union udp_address *address)
{
    return ntohs(address->any.sa_family == AF_INET ? address->v4.sin_port : address->v6.sin6_port);
}

bool udp_same_socket(const union udp_address *a, const union udp_address *b)
{
    return udp_same_machine(a, b) && port_of(a) == port_of(b);
}

bool udp_same_machine(const union udp_address *a, const union udp_address *b)
{
    return a->any.sa_family == AF_INET ? a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr
                                       : IN6_ARE_ADDR_EQUAL(&a->v6.sin6_addr, &b->v6.sin6_addr);
}

struct address_text udp_describe(const union udp_address *address)
{
    struct address_text out;
    char name[INET6_ADDRSTRLEN] = "";
    bool v4 = address->any.sa_family == AF_INET;
    inet_ntop(address->any.sa_family, v4 ? (const void *)&address->v4.sin_addr : &address->v6.sin6_addr, name,
              sizeof name);
    snprintf(out.text, sizeof out.text, v4 ? "%s:%d" : "[%s]:%d", name, port_of(address));
    return out;
}
