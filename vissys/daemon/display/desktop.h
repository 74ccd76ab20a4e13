/* Where pictures go: this computer's displays, or nowhere when headless. It holds the daemon's GL context,
 * and only the thread that made it may use it. */
#pragma once

#include "vissys/base/gpu_info.h"
#include "vissys/daemon/display/connector.h"
#include "vissys/daemon/display/swap_probe.h"
#include "vissys/gl/gl.h"

struct desktop;
struct video;
struct SDL_Window;

struct desktop_desc {
    bool headless;
    bool may_wait;        /* with no display at all, run without until one comes */
    bool needs_positions; /* see video_init() */
    const char *device;   /* the GPU when there are no windows to choose it; empty for any. Must outlive it */
};

struct desktop *desktop_create(const struct desktop_desc *desc, struct error *err);
void desktop_destroy(struct desktop **desktop);
/* A new connection and a new context. First destroy every window and all GL objects. May be tried again. */
bool desktop_restart(struct desktop *desktop, struct error *err);

enum desktop_health { DESKTOP_WELL, DESKTOP_NEEDS_RESTART, DESKTOP_SERVER_GONE };

/* Once a slot: takes in the displays that came or went. */
enum desktop_health desktop_poll(struct desktop *desktop, int64_t now_ns);
/* May return early, when a window has become ready. */
void desktop_sleep(struct desktop *desktop, int64_t until_ns);

bool desktop_is_headless(const struct desktop *desktop);
/* "x11", "wayland", "KMSDRM", "other", or "none" while there is no display. */
const char *desktop_system_name(const struct desktop *desktop);
const struct gpu_info *desktop_gpu(const struct desktop *desktop);
const struct connector_list *desktop_connectors(const struct desktop *desktop);
/* Changes whenever the list does. */
unsigned desktop_connectors_version(const struct desktop *desktop);
/* A display keeps the number that it had when it was first seen. NULL if there has been no such display. */
const char *desktop_connector_of_display(const struct desktop *desktop, int display);
/* Makes a target current that nobody sees, of the same format as the real ones. */
const struct gl_target *desktop_begin_scratch(struct desktop *desktop);

/* For window.c. */

/* NULL while there is no display. */
const struct video *desktop_video(const struct desktop *desktop);
bool desktop_can_have_windows(const struct desktop *desktop);
/* At once, or else as soon as there can be windows again. */
void desktop_destroy_window(struct desktop *desktop, struct SDL_Window *window);
void desktop_ask_for_restart(struct desktop *desktop);
/* Windows with no place of their own are set side by side, in rows. */
struct pixel_rect desktop_next_tile(struct desktop *desktop, int width_px, int height_px);
/* One driver serves all windows, so only the first to ask is probed. */
struct swap_behaviour desktop_swap_behaviour(struct desktop *desktop, const struct swap_probe *probe);
