/* Wayland never tears, so swaps need no interval; with one, SDL would wait for each window in turn. A frame
 * callback says when a window may have its next picture, and a presentation event when that was shown. */
#include <SDL_syswm.h>
#include <presentation-time.h>
#include <xdg-shell.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/wayland_globals.h"
#include "vissys/daemon/display/window_system.h"

/* Some compositors offer presentation times and never give one. */
enum { PICTURES_BEFORE_DOUBT = 100 };
enum { OLDEST_CALLBACK_MS = 1000 };

struct surface {
    struct wayland_globals *globals;
    struct wl_surface *proxy; /* SDL's, wrapped so that its callbacks come to our queue */
    struct xdg_toplevel *toplevel;
    struct swapchain *chain;
    struct wl_callback *frame_callback;
    uint64_t serial;
    int64_t callbacks;
    bool has_been_presented;
    struct feedback {
        struct surface *surface;
        struct wp_presentation_feedback *proxy;
        uint64_t serial;
    } feedbacks[SWAPCHAIN_IN_FLIGHT];
};

static SDL_SysWMinfo info_of(SDL_Window *window)
{
    SDL_SysWMinfo info = {0};
    SDL_VERSION(&info.version);
    SDL_GetWindowWMInfo(window, &info);
    return info;
}

static void *open_wayland(SDL_Window *anchor, struct error *err)
{
    (void)err;
    return wayland_globals_create(info_of(anchor).info.wl.display);
}

static void close_wayland(void *state)
{
    struct wayland_globals *globals = state;
    wayland_globals_destroy(&globals);
}

static enum desktop_news read_connectors(void *state, struct connector_list *out)
{
    if (!wayland_dispatch(state, 0))
        return DESKTOP_GONE;
    if (SDL_GetNumVideoDisplays() < 1) { /* a new one counts once SDL knows it too */
        int count_before = out->count;
        out->count = 0;
        return count_before > 0 ? DESKTOP_CONNECTORS_CHANGED : DESKTOP_UNCHANGED;
    }
    wayland_dispatch_shell(state);
    return wayland_take_connectors(state, out) ? DESKTOP_CONNECTORS_CHANGED : DESKTOP_UNCHANGED;
}

static void wait_for_events(void *state, int64_t until_ns)
{
    if (!wayland_dispatch(state, until_ns))
        clock_sleep_until(until_ns);
}

static void *attach(void *state, SDL_Window *window, struct swapchain *chain)
{
    SDL_SysWMinfo info = info_of(window);
    struct surface *surface = allocate(1, sizeof *surface);
    *surface = (struct surface){.globals = state,
                                .proxy = wl_proxy_create_wrapper(info.info.wl.surface),
                                .toplevel = info.info.wl.xdg_toplevel,
                                .chain = chain};
    wl_proxy_set_queue((struct wl_proxy *)surface->proxy, wayland_queue(surface->globals));
    if (surface->toplevel) {
        wl_proxy_set_queue((struct wl_proxy *)surface->toplevel, wayland_shell_queue(state));
        wl_proxy_set_queue((struct wl_proxy *)info.info.wl.xdg_surface, wayland_shell_queue(state));
    }
    chain->feedback = FEEDBACK_COMPOSITOR;
    return surface;
}

static void forget_frame_callback(struct surface *surface)
{
    if (surface->frame_callback)
        wl_callback_destroy(surface->frame_callback);
    surface->frame_callback = NULL;
}

static void forget_feedback(struct feedback *feedback)
{
    if (feedback->proxy)
        wp_presentation_feedback_destroy(feedback->proxy);
    feedback->proxy = NULL;
}

static void detach(void *context)
{
    struct surface *surface = context;
    forget_frame_callback(surface);
    for (int i = 0; i < SWAPCHAIN_IN_FLIGHT; i++)
        forget_feedback(&surface->feedbacks[i]);
    wl_proxy_wrapper_destroy(surface->proxy);
    free(surface);
}

/* Asked again after every change: a compositor may put a lost display's workspace over one that stays, and
 * this brings that one's window back to the front. */
static void place_window(void *context, struct window_place place)
{
    const struct surface *surface = context;
    struct wl_output *output = place.filled ? wayland_output(surface->globals, place.filled->id) : NULL;
    if (output && surface->toplevel)
        xdg_toplevel_set_fullscreen(surface->toplevel, output);
}

/* The protocol leaves the time's zero open, but compositors use the monotonic clock. Where it fits, it is
 * better than the moment at which we got round to reading it. */
static int64_t callback_time_ns(uint32_t time_ms)
{
    int64_t now_ns = clock_now_ns();
    uint32_t age_ms = (uint32_t)(now_ns / NS_PER_MS) - time_ms;
    if (age_ms == 0 || age_ms > OLDEST_CALLBACK_MS)
        return now_ns;
    return now_ns - (age_ms - 1) * NS_PER_MS;
}

static void on_frame(void *data, struct wl_callback *callback, uint32_t time_ms)
{
    (void)callback;
    struct surface *surface = data;
    int64_t sent_ns = callback_time_ns(time_ms);
    surface->callbacks++;
    forget_frame_callback(surface);
    if (!surface->has_been_presented) /* the callback is then the nearest thing to it */
        swapchain_shown(surface->chain, surface->serial, sent_ns);
    swapchain_released(surface->chain, sent_ns);
}

/* This is how an ordinary window learns which display it is on. */
static void on_sync_output(void *data, struct wp_presentation_feedback *proxy, struct wl_output *output)
{
    (void)proxy;
    const struct surface *surface = ((struct feedback *)data)->surface;
    double hz = wayland_output_hz(surface->globals, output);
    if (hz > 0)
        swapchain_set_rate(surface->chain, hz);
}

static void on_presented(void *data, struct wp_presentation_feedback *proxy, uint32_t seconds_high,
                         uint32_t seconds_low, uint32_t ns, uint32_t period_ns, uint32_t count_high,
                         uint32_t count_low, uint32_t flags)
{
    (void)proxy, (void)period_ns, (void)count_high, (void)count_low, (void)flags;
    struct feedback *feedback = data;
    feedback->surface->has_been_presented = true;
    int64_t seconds = (int64_t)((uint64_t)seconds_high << 32 | seconds_low);
    swapchain_shown(feedback->surface->chain, feedback->serial,
                    wayland_monotonic_ns(feedback->surface->globals, seconds * NS_PER_S + ns));
    forget_feedback(feedback);
}

static void on_discarded(void *data, struct wp_presentation_feedback *proxy)
{
    (void)proxy;
    forget_feedback(data);
}

/* Both requests go with the commit that the swap makes. */
static void before_swap(void *context, uint64_t serial)
{
    static const struct wl_callback_listener frame_listener = {on_frame};
    static const struct wp_presentation_feedback_listener feedback_listener = {on_sync_output, on_presented,
                                                                               on_discarded};
    struct surface *surface = context;
    surface->serial = serial;
    forget_frame_callback(surface);
    surface->frame_callback = wl_surface_frame(surface->proxy);
    wl_callback_add_listener(surface->frame_callback, &frame_listener, surface);

    struct wp_presentation *presentation = wayland_presentation(surface->globals);
    if (!presentation || (!surface->has_been_presented && surface->callbacks > PICTURES_BEFORE_DOUBT))
        return;
    struct feedback *feedback = &surface->feedbacks[serial % SWAPCHAIN_IN_FLIGHT];
    forget_feedback(feedback);
    *feedback = (struct feedback){surface, wp_presentation_feedback(presentation, surface->proxy), serial};
    wp_presentation_feedback_add_listener(feedback->proxy, &feedback_listener, feedback);
}

static void poll_events(void *context)
{
    const struct surface *surface = context;
    wayland_dispatch(surface->globals, 0);
}

const struct window_system window_system_wayland = {
    .driver = "wayland",
    .windows_need_a_display = true,
    .swap_interval = 0,
    .open = open_wayland,
    .close = close_wayland,
    .read_connectors = read_connectors,
    .wait = wait_for_events,
    .attach = attach,
    .detach = detach,
    .place = place_window,
    .before_swap = before_swap,
    .poll = poll_events,
};
