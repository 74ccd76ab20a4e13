/* Asks an endpoint whether it is encrypted. A handshake that fails mostly ends in a closed connection, from
 * which libzmq cannot tell a wrong key from a leader that has none; the ZMTP greeting (ZeroMQ RFC 23) can. */
#pragma once

#include "vissys/cluster/transport.h"

enum { GREETING_SIZE = 64 };

enum mechanism { MECHANISM_UNKNOWN, MECHANISM_NULL, MECHANISM_CURVE, MECHANISM_FOREIGN };

struct mechanism_probe {
    struct transport transport;
    bool encrypted; /* we are */
    size_t received;
    char greeting[GREETING_SIZE];
};

void mechanism_probe_start(struct mechanism_probe *probe, void *context, const char *endpoint,
                           bool encrypted);
void mechanism_probe_stop(struct mechanism_probe *probe);

/* Never waits. Unknown until the other side has answered. */
enum mechanism mechanism_probe_poll(struct mechanism_probe *probe);
