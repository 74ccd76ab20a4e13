/* Remote control of a daemon: the Unix socket, HTTP, SIGHUP and the service manager. All of it runs on
 * threads below the frame loop's priority. */
#pragma once

#include "vissys/daemon/daemon.h"

struct control;

/* Claims the socket and the port, and so refuses a second instance. Clients wait until control_start().
 * The settings must outlive it; their path may be NULL. */
struct control *control_create(const struct settings *settings, const char *settings_path, struct error *err);
bool control_start(struct control *control, struct daemon *daemon, struct error *err);
/* After daemon_run(), and before daemon_destroy(). */
void control_destroy(struct control **control);
