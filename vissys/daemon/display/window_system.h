/* What SDL 2 leaves out: connectors' names, exact rates, and word of when a picture was shown. SDL makes the
 * windows and swaps them; one of these tables, chosen by SDL's driver, does the rest. Any call may be NULL.
 */
#pragma once

#include <SDL.h>

#include "vissys/daemon/display/connector.h"
#include "vissys/daemon/display/swapchain.h"

enum desktop_news {
    DESKTOP_UNCHANGED,
    DESKTOP_CONNECTORS_CHANGED,
    DESKTOP_GONE, /* the server has closed the connection */
};

/* A window's place. Without a connector it is an ordinary window, or one that the rig has placed. */
struct window_place {
    struct pixel_rect area;
    const struct connector *filled;
};

struct window_system {
    const char *driver;
    bool places_windows;
    bool windows_need_a_display; /* with none, SDL 2.26 crashes in making, resizing or destroying one */
    int swap_interval;

    /* `anchor` is a hidden window that outlives the state. */
    void *(*open)(SDL_Window *anchor, struct error *err);
    void (*close)(void *state);
    /* Never waits. */
    enum desktop_news (*read_connectors)(void *state, struct connector_list *out);
    /* Sleeps, but may return early with news for a swapchain. */
    void (*wait)(void *state, int64_t until_ns);
    /* False if SDL must be started again before it can show anything there. */
    bool (*adapt_creation)(void *state, const struct connector *filled, struct pixel_rect *area);

    /* For a new window, which is current. Sets the chain's kind of feedback, and keeps telling it what
     * happens. */
    void *(*attach)(void *state, SDL_Window *window, struct swapchain *chain);
    void (*detach)(void *surface);
    /* Once it is attached, and after every change of the connectors. */
    void (*place)(void *surface, struct window_place place);
    void (*before_swap)(void *surface, uint64_t serial);
    void (*after_swap)(void *surface);
    void (*poll)(void *surface);
    bool (*is_covered)(void *surface);
};

extern const struct window_system window_system_x11, window_system_wayland, window_system_kms;
