/* RandR's outputs. */
#pragma once

#include <xcb/xcb.h>

#include "vissys/daemon/display/connector.h"

xcb_window_t x11_root(xcb_connection_t *connection, int screen);
xcb_atom_t x11_atom(xcb_connection_t *connection, const char *name);

/* Has the server send an event with each change. */
void x11_watch_connectors(xcb_connection_t *connection, xcb_window_t root);
/* Waits for the server, and drops the events so far. Without RandR, the screen is one connector. */
void x11_list_connectors(xcb_connection_t *connection, xcb_window_t root, struct connector_list *out);
