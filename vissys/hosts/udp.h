/* The host's socket, IPv4 or IPv6. Nothing here blocks but the look-up of names in udp_open(). */
#pragma once

#include <netinet/in.h>

#include "vissys/config/settings/host_settings.h"

enum { UDP_MAX_DATAGRAM = 65536 };

union udp_address {
    struct sockaddr any; /* its family is 0 for no address */
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

struct udp {
    int fd; /* -1 while closed */
    union udp_address reply, only_from;
};

struct datagram {
    size_t size;
    int64_t arrival_ns; /* by the kernel's stamp, however long it then lay in the queue */
    union udp_address sender;
    uint8_t bytes[UDP_MAX_DATAGRAM];
};

bool udp_open(struct udp *udp, const struct host_settings *settings, struct error *err);
void udp_close(struct udp *udp);

/* False if none is waiting. */
bool udp_receive(const struct udp *udp, struct datagram *out_datagram);
/* Sets errno. */
bool udp_send(const struct udp *udp, const union udp_address *to, const void *data, size_t size);

bool udp_same_socket(const union udp_address *a, const union udp_address *b);
/* Whatever their ports. */
bool udp_same_machine(const union udp_address *a, const union udp_address *b);

struct address_text {
    char text[INET6_ADDRSTRLEN + 10];
};

struct address_text udp_describe(const union udp_address *address);
