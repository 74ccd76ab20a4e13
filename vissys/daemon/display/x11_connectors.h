/* RandR's outputs. */
#pragma once

#include <xcb/xcb.h>

#include "vissys/daemon/display/connector.h"

xcb_window_t x11_root(xcb_connection_t *connection, int screen);
xcb_atom_t x11_atom(xcb_connection_t *connection, const char *name);

/* Has the server send an event with each change. */
void x11_watch_connectors(xcb_connection_t *connection, xcb_window_t root);
/* Waits for the server, and drops the events so far. Without RandR, the screen is one connector.
 * `driven` is 0 at first and kept between calls: a bit for each output that had a CRTC. */
void x11_list_connectors(xcb_connection_t *connection, xcb_window_t root, uint64_t *driven,
                         struct connector_list *out);
