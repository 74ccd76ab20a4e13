/* The commands under /api/, /metrics, and the console's page. */
#pragma once

#include "vissys/control/control.h"

struct http;

/* Binds the port. Clients wait until http_start(). */
struct http *http_create(struct control *control, const struct control_settings *settings, struct error *err);
bool http_start(struct http *http, struct error *err);
void http_destroy(struct http **http);
