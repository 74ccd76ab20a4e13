/* Our own view of a Wayland compositor, on SDL's connection but in a queue of its own: outputs and their
 * names, and the clock of presentation times. */
#pragma once

#include <wayland-client.h>

#include "vissys/daemon/display/connector.h"

struct wayland_globals;

struct wayland_globals *wayland_globals_create(struct wl_display *display);
void wayland_globals_destroy(struct wayland_globals **globals);

struct wl_event_queue *wayland_queue(const struct wayland_globals *globals);
/* Handles the queue's events, after waiting for some until a time, which may be past. False if the compositor
 * has gone. */
bool wayland_dispatch(struct wayland_globals *globals, int64_t until_ns);

/* For SDL's own shell objects, whose events must wait while it has no display. */
struct wl_event_queue *wayland_shell_queue(const struct wayland_globals *globals);
void wayland_dispatch_shell(struct wayland_globals *globals);

/* False, leaving `out` alone, if nothing has changed. */
bool wayland_take_connectors(struct wayland_globals *globals, struct connector_list *out);
/* NULL for one that has gone. */
struct wl_output *wayland_output(const struct wayland_globals *globals, uint32_t connector_id);
/* 0 for an output that is not one of ours. */
double wayland_output_hz(const struct wayland_globals *globals, const struct wl_output *output);

/* NULL if the compositor does not tell presentation times. */
struct wp_presentation *wayland_presentation(const struct wayland_globals *globals);
int64_t wayland_monotonic_ns(const struct wayland_globals *globals, int64_t presentation_ns);
