/* Binding the leader's socket to the endpoint of its settings. */
#pragma once

#include "vissys/base/socket_file.h"

/* An ipc endpoint's file is left in `out_file`, to be released even after a failure. */
bool listen_on(void *socket, const char *endpoint, struct socket_file *out_file, struct error *err);
