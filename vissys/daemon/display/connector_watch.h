/* A thread that keeps listing connectors, since asking for them can take longer than a refresh. */
#pragma once

#include "vissys/daemon/display/connector.h"

struct connector_watch;

struct connector_watch_desc {
    void (*list)(void *context, struct connector_list *out); /* `out` starts empty */
    void *context;
    int event_fd; /* readable when it is worth listing early, until `list` has run; -1 for none */
};

/* Has the first list ready when it returns. */
struct connector_watch *connector_watch_create(const struct connector_watch_desc *desc);
void connector_watch_destroy(struct connector_watch **watch);
/* False, leaving `out` alone, if nothing has changed. Never waits. */
bool connector_watch_take(struct connector_watch *watch, struct connector_list *out);
