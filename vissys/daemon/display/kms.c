/* KMS, with no display server. SDL's swap waits for the flip before it, and the device's events are
 * SDL's. So a flip counts as done once the CRTC has refreshed, and by then SDL has nothing to wait for. */
#include <SDL_syswm.h>
#include <poll.h>
#include <xf86drm.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/connector_watch.h"
#include "vissys/daemon/display/kms_device.h"
#include "vissys/daemon/display/window_system.h"

static const int64_t LONGEST_FLIP_NS = NS_PER_S / 10;
enum { FLIP_POLL_MS = 1 };

struct kms {
    int fd;
    struct connector_watch *watch;
    struct connector_list known_to_sdl; /* which lists its displays once */
};

struct surface {
    struct kms *kms;
    SDL_Window *handle;
    struct swapchain *chain;
    uint32_t connector_id, crtc;
    int64_t swaps, refreshes_at_swap;
    bool flipping;
};

static void list_connectors(void *context, struct connector_list *out)
{
    kms_list_connectors(((const struct kms *)context)->fd, out);
}

static void *open_kms(SDL_Window *anchor, struct error *err)
{
    SDL_SysWMinfo info = {0};
    SDL_VERSION(&info.version);
    if (!SDL_GetWindowWMInfo(anchor, &info)) {
        error_set(err, ERR_SYSTEM, "SDL does not name its DRM device: %s", SDL_GetError());
        return NULL;
    }
    struct kms *kms = allocate(1, sizeof *kms);
    kms->fd = info.info.kmsdrm.drm_fd;
    kms_list_connectors(kms->fd, &kms->known_to_sdl);
    kms->watch = connector_watch_create(&(struct connector_watch_desc){list_connectors, kms, -1});
    return kms;
}

static void close_kms(void *state)
{
    struct kms *kms = state;
    connector_watch_destroy(&kms->watch);
    free(kms);
}

static enum desktop_news read_connectors(void *state, struct connector_list *out)
{
    const struct kms *kms = state;
    return connector_watch_take(kms->watch, out) ? DESKTOP_CONNECTORS_CHANGED : DESKTOP_UNCHANGED;
}

/* SDL's number for a display; -1 for one that came after it started. */
static int display_of(const struct kms *kms, const struct connector *connector)
{
    const struct connector *known = connector_named(&kms->known_to_sdl, connector->name);
    return known ? (int)(known - kms->known_to_sdl.items) : -1;
}

/* Every window fills a display, the first unless it says otherwise. SDL tells which by the window's place,
 * and takes the mode from its size. */
static bool adapt_creation(void *state, const struct connector *filled, struct pixel_rect *area)
{
    int display = filled ? display_of(state, filled) : 0;
    SDL_Rect bounds;
    if (display < 0 || SDL_GetDisplayBounds(display, &bounds) != 0)
        return false;
    *area = (struct pixel_rect){bounds.x, bounds.y, bounds.w, bounds.h};
    return true;
}

static void *attach(void *state, SDL_Window *window, struct swapchain *chain)
{
    struct kms *kms = state;
    struct surface *surface = allocate(1, sizeof *surface);
    *surface = (struct surface){
        .kms = kms, .handle = window, .chain = chain, .connector_id = kms->known_to_sdl.items[0].id};
    chain->feedback = FEEDBACK_COUNTERS;
    return surface;
}

/* SDL 2.26 moves each new window to the first display, and makes a fullscreen one stay there. */
static void place_window(void *context, struct window_place place)
{
    struct surface *surface = context;
    struct pixel_rect area;
    if (!place.filled || !adapt_creation(surface->kms, place.filled, &area))
        return;
    SDL_SetWindowPosition(surface->handle, area.x, area.y);
    surface->connector_id = place.filled->id;
}

/* Counted only now: a refresh just before the flip was queued has not shown it. */
static void after_swap(void *context)
{
    struct surface *surface = context;
    int64_t time_ns;
    if (!surface->crtc) /* the first swap has set the mode */
        surface->crtc = kms_find_crtc(surface->kms->fd, surface->connector_id);
    surface->flipping = true;
    if (!kms_last_refresh(surface->kms->fd, surface->crtc, &surface->refreshes_at_swap, &time_ns))
        surface->refreshes_at_swap = -1;
}

static void poll_counters(void *context)
{
    struct surface *surface = context;
    struct swap_counters counters;
    if (!kms_last_refresh(surface->kms->fd, surface->crtc, &counters.refreshes, &counters.refresh_ns))
        return;
    if (surface->flipping && counters.refreshes != surface->refreshes_at_swap) {
        surface->flipping = false;
        surface->swaps++;
    }
    counters.swaps = surface->swaps;
    swapchain_read_counters(surface->chain, counters);
}

/* As SDL's own handler does. */
static void on_flip(int fd, unsigned count, unsigned seconds, unsigned microseconds, void *waiting_for_flip)
{
    (void)fd, (void)count, (void)seconds, (void)microseconds;
    *(SDL_bool *)waiting_for_flip = SDL_FALSE;
}

static void read_flip_events(int fd)
{
    drmEventContext handlers = {.version = DRM_EVENT_CONTEXT_VERSION, .page_flip_handler = on_flip};
    if (poll(&(struct pollfd){fd, POLLIN, 0}, 1, FLIP_POLL_MS) > 0)
        drmHandleEvent(fd, &handlers);
}

/* A flip's event points into its window, and SDL would leave the last one for another window's swap to read
 * after that memory is freed. */
static void detach(void *context)
{
    struct surface *surface = context;
    int64_t limit_ns = clock_now_ns() + LONGEST_FLIP_NS;
    do {
        poll_counters(surface);
        read_flip_events(surface->kms->fd);
    } while (surface->flipping && clock_now_ns() < limit_ns);
    free(surface);
}

const struct window_system window_system_kms = {
    .driver = "KMSDRM",
    .swap_interval = 1,
    .open = open_kms,
    .close = close_kms,
    .read_connectors = read_connectors,
    .adapt_creation = adapt_creation,
    .attach = attach,
    .detach = detach,
    .place = place_window,
    .after_swap = after_swap,
    .poll = poll_counters,
};
