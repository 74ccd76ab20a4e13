/* KMS, with no display server. SDL's swap waits for the flip before it, and only SDL may read the device's
 * events. So a flip counts as done once the CRTC has refreshed, and by then SDL has nothing to wait for. */
#include <SDL_syswm.h>

#include "vissys/base/memory.h"
#include "vissys/daemon/display/connector_watch.h"
#include "vissys/daemon/display/kms_device.h"
#include "vissys/daemon/display/window_system.h"

struct kms {
    int fd;
    struct connector_watch *watch;
    struct connector_list known_to_sdl; /* which lists its displays once */
};

struct surface {
    const struct kms *kms;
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

static bool adapt_creation(void *state, const struct connector *filled, struct pixel_rect *area,
                           Uint32 *flags)
{
    const struct kms *kms = state;
    if (!filled)
        return true;
    const struct connector *known = connector_named(&kms->known_to_sdl, filled->name);
    if (!known)
        return false;
    int display = (int)(known - kms->known_to_sdl.items);
    area->x = area->y = (int)SDL_WINDOWPOS_CENTERED_DISPLAY(display);
    *flags |= SDL_WINDOW_FULLSCREEN_DESKTOP;
    return true;
}

static void *attach(void *state, SDL_Window *window, struct swapchain *chain)
{
    const struct kms *kms = state;
    int display = clamp_int(SDL_GetWindowDisplayIndex(window), 0, MAX_CONNECTORS - 1);
    struct surface *surface = allocate(1, sizeof *surface);
    *surface =
        (struct surface){.kms = kms, .chain = chain, .connector_id = kms->known_to_sdl.items[display].id};
    chain->feedback = FEEDBACK_COUNTERS;
    return surface;
}

static void before_swap(void *context, uint64_t serial)
{
    (void)serial;
    struct surface *surface = context;
    int64_t time_ns;
    surface->flipping = true;
    if (!kms_last_refresh(surface->kms->fd, surface->crtc, &surface->refreshes_at_swap, &time_ns))
        surface->refreshes_at_swap = -1;
}

static void poll_counters(void *context)
{
    struct surface *surface = context;
    if (!surface->crtc && surface->flipping) /* the first swap has set the mode */
        surface->crtc = kms_find_crtc(surface->kms->fd, surface->connector_id);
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

const struct window_system window_system_kms = {
    .driver = "KMSDRM",
    .swap_interval = 1,
    .open = open_kms,
    .close = close_kms,
    .read_connectors = read_connectors,
    .adapt_creation = adapt_creation,
    .attach = attach,
    .detach = free,
    .before_swap = before_swap,
    .poll = poll_counters,
};
