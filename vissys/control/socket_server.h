/* Serves the commands on the Unix socket, one request a connection. */
#pragma once

#include "vissys/control/control.h"

struct socket_server;

/* The listening socket stays the caller's. */
struct socket_server *socket_server_create(struct control *control, int listening_fd, struct error *err);
void socket_server_destroy(struct socket_server **server);
