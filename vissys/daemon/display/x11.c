/* X11, over connections of our own: SDL's calls to move a window wait for the window manager, and its list of
 * displays goes stale. */
#include <SDL_syswm.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/connector_watch.h"
#include "vissys/daemon/display/window_system.h"
#include "vissys/daemon/display/x11_connectors.h"
#include "vissys/gl/context.h"

typedef EGLBoolean (*get_sync_values_function)(EGLDisplay, EGLSurface, EGLuint64KHR *ust, EGLuint64KHR *msc,
                                               EGLuint64KHR *sbc);

enum { NS_PER_US = 1000, EVENT_TYPE_BITS = 0x7f };

struct x11 {
    xcb_connection_t *commands, *questions; /* the frame loop's, and the watch's */
    xcb_window_t root;
    xcb_atom_t state_atom, fullscreen_atom;
    struct connector_watch *watch;
    uint64_t driven_outputs; /* the watch's */
    struct surface *surfaces;
};

struct surface {
    struct x11 *x11;
    struct surface *next;
    SDL_Window *handle;
    xcb_window_t window;
    struct swapchain *chain;
    EGLDisplay egl_display;
    EGLSurface egl_surface;
    get_sync_values_function get_sync_values;
    bool fullscreen, covered;
};

static void list_connectors(void *context, struct connector_list *out)
{
    struct x11 *x11 = context;
    x11_list_connectors(x11->questions, x11->root, &x11->driven_outputs, out);
}

static void close_x11(void *state)
{
    struct x11 *x11 = state;
    connector_watch_destroy(&x11->watch);
    xcb_disconnect(x11->questions);
    xcb_disconnect(x11->commands);
    free(x11);
}

static void *open_x11(SDL_Window *anchor, struct error *err)
{
    (void)anchor;
    struct x11 *x11 = allocate(1, sizeof *x11);
    int screen = 0;
    x11->commands = xcb_connect(NULL, &screen);
    x11->questions = xcb_connect(NULL, NULL);
    if (xcb_connection_has_error(x11->commands) || xcb_connection_has_error(x11->questions)) {
        close_x11(x11);
        error_set(err, ERR_SYSTEM, "the X server refuses a second connection");
        return NULL;
    }
    x11->root = x11_root(x11->commands, screen);
    x11->state_atom = x11_atom(x11->commands, "_NET_WM_STATE");
    x11->fullscreen_atom = x11_atom(x11->commands, "_NET_WM_STATE_FULLSCREEN");
    x11_watch_connectors(x11->questions, x11->root);
    x11->watch = connector_watch_create(
        &(struct connector_watch_desc){list_connectors, x11, xcb_get_file_descriptor(x11->questions)});
    return x11;
}

static void note_visibility(const struct x11 *x11, const xcb_visibility_notify_event_t *event)
{
    for (struct surface *surface = x11->surfaces; surface; surface = surface->next)
        if (surface->window == event->window)
            surface->covered = event->state == XCB_VISIBILITY_FULLY_OBSCURED;
}

static enum desktop_news read_connectors(void *state, struct connector_list *out)
{
    struct x11 *x11 = state;
    for (xcb_generic_event_t *event; (event = xcb_poll_for_event(x11->commands)); free(event))
        if ((event->response_type & EVENT_TYPE_BITS) == XCB_VISIBILITY_NOTIFY)
            note_visibility(x11, (const xcb_visibility_notify_event_t *)event);
    if (xcb_connection_has_error(x11->commands))
        return DESKTOP_GONE;
    return connector_watch_take(x11->watch, out) ? DESKTOP_CONNECTORS_CHANGED : DESKTOP_UNCHANGED;
}

/* Mesa asks the Present extension, whose times are the monotonic clock's in microseconds. */
static bool read_counters(const struct surface *surface, struct swap_counters *out)
{
    EGLuint64KHR microseconds = 0, refreshes = 0, swaps = 0;
    if (!surface->get_sync_values || !surface->get_sync_values(surface->egl_display, surface->egl_surface,
                                                               &microseconds, &refreshes, &swaps))
        return false;
    *out = (struct swap_counters){(int64_t)microseconds * NS_PER_US, (int64_t)refreshes, (int64_t)swaps};
    return true;
}

static void *attach(void *state, SDL_Window *window, struct swapchain *chain)
{
    struct x11 *x11 = state;
    SDL_SysWMinfo info = {0};
    SDL_VERSION(&info.version);
    SDL_GetWindowWMInfo(window, &info);
    struct surface *surface = allocate(1, sizeof *surface);
    *surface = (struct surface){.x11 = x11,
                                .next = x11->surfaces,
                                .handle = window,
                                .window = (xcb_window_t)info.info.x11.window,
                                .chain = chain,
                                .egl_display = eglGetCurrentDisplay(),
                                .egl_surface = eglGetCurrentSurface(EGL_DRAW)};
    x11->surfaces = surface;
    xcb_change_window_attributes(x11->commands, surface->window, XCB_CW_EVENT_MASK,
                                 &(uint32_t){XCB_EVENT_MASK_VISIBILITY_CHANGE});
    xcb_flush(x11->commands);

    if (egl_offers(surface->egl_display, "EGL_CHROMIUM_sync_control"))
        surface->get_sync_values = (get_sync_values_function)eglGetProcAddress("eglGetSyncValuesCHROMIUM");
    if (read_counters(surface, &(struct swap_counters){0}))
        chain->feedback = FEEDBACK_COUNTERS;
    else
        surface->get_sync_values = NULL;
    return surface;
}

static void detach(void *context)
{
    struct surface *surface = context;
    struct surface **link = &surface->x11->surfaces;
    while (*link != surface)
        link = &(*link)->next;
    *link = surface->next;
    free(surface);
}

/* Extended Window Manager Hints 1.5, _NET_WM_STATE. With no window manager, the window's place is enough. */
static void ask_for_fullscreen(struct surface *surface, bool fullscreen)
{
    const struct x11 *x11 = surface->x11;
    const uint32_t from_an_application = 1;
    xcb_client_message_event_t message = {
        .response_type = XCB_CLIENT_MESSAGE,
        .format = 32,
        .window = surface->window,
        .type = x11->state_atom,
        .data.data32 = {fullscreen, x11->fullscreen_atom, 0, from_an_application}};
    if (fullscreen != surface->fullscreen)
        xcb_send_event(x11->commands, false, x11->root,
                       XCB_EVENT_MASK_SUBSTRUCTURE_REDIRECT | XCB_EVENT_MASK_SUBSTRUCTURE_NOTIFY,
                       (const char *)&message);
    surface->fullscreen = fullscreen;
}

/* SDL's own idea of the position misses a window's first move to the origin. */
static bool stands_at(const struct surface *surface, struct pixel_rect area)
{
    xcb_connection_t *connection = surface->x11->commands;
    xcb_get_geometry_cookie_t size_cookie = xcb_get_geometry(connection, surface->window);
    xcb_translate_coordinates_reply_t *corner = xcb_translate_coordinates_reply(
        connection, xcb_translate_coordinates(connection, surface->window, surface->x11->root, 0, 0), NULL);
    xcb_get_geometry_reply_t *size = xcb_get_geometry_reply(connection, size_cookie, NULL);
    bool is_there =
        corner && size &&
        pixel_rects_equal((struct pixel_rect){corner->dst_x, corner->dst_y, size->width, size->height}, area);
    free(size);
    free(corner);
    return is_there;
}

static void place_window(void *context, struct window_place place)
{
    struct surface *surface = context;
    struct pixel_rect area = place.area;
    if (!stands_at(surface, area)) {
        const uint32_t geometry[] = {(uint32_t)area.x, (uint32_t)area.y, (uint32_t)area.width,
                                     (uint32_t)area.height};
        ask_for_fullscreen(surface, false); /* or the window manager would not let it move */
        xcb_configure_window(surface->x11->commands, surface->window,
                             XCB_CONFIG_WINDOW_X | XCB_CONFIG_WINDOW_Y | XCB_CONFIG_WINDOW_WIDTH |
                                 XCB_CONFIG_WINDOW_HEIGHT,
                             geometry);
    }
    ask_for_fullscreen(surface, place.filled);
    xcb_flush(surface->x11->commands);
}

static void poll_counters(void *context)
{
    const struct surface *surface = context;
    struct swap_counters counters;
    if (read_counters(surface, &counters))
        swapchain_read_counters(surface->chain, counters);
}

static bool is_covered(void *context)
{
    const struct surface *surface = context;
    return surface->covered ||
           SDL_GetWindowFlags(surface->handle) & (SDL_WINDOW_HIDDEN | SDL_WINDOW_MINIMIZED);
}

const struct window_system window_system_x11 = {
    .driver = "x11",
    .places_windows = true,
    .swap_interval = 1,
    .open = open_x11,
    .close = close_x11,
    .read_connectors = read_connectors,
    .attach = attach,
    .detach = detach,
    .place = place_window,
    .poll = poll_counters,
    .is_covered = is_covered,
};
