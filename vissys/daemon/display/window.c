#include "vissys/daemon/display/window.h"

#include "vissys/base/clock.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/swap_thread.h"
#include "vissys/daemon/display/video.h"

struct window {
    struct desktop *desktop;
    struct window_plan plan;
    int users;
    unsigned connectors_version;

    const struct video *video; /* NULL until it is open, and when headless */
    SDL_Window *handle;
    void *surface;                   /* the window system's */
    struct swap_thread *swap_thread; /* only where the driver has no queue */
    struct pixel_rect area;
    char connector[CONNECTOR_NAME_SIZE];
    struct gl_target target;
    struct swapchain chain;
};

struct window *window_create(struct desktop *desktop, const struct window_plan *plan, struct error *err)
{
    struct window *window = allocate(1, sizeof *window);
    *window = (struct window){.desktop = desktop,
                              .plan = *plan,
                              .users = 1,
                              .target = {.width_px = plan->area.width, .height_px = plan->area.height}};
    const struct connector *connector = connector_named(desktop_connectors(desktop), plan->connector);
    if (plan->kind == WINDOW_FULLSCREEN && connector)
        window->target =
            (struct gl_target){.width_px = connector->width_px, .height_px = connector->height_px};
    struct gl_target_desc texture = {plan->area.width, plan->area.height, {GL_RGBA8}, .depth = false};
    if (desktop_is_headless(desktop) && !gl_target_init(&window->target, &texture, err))
        window_release(&window);
    return window;
}

struct window *window_share(struct window *window)
{
    window->users++;
    return window;
}

static void close_window(struct window *window)
{
    if (!window->handle)
        return;
    swap_thread_destroy(&window->swap_thread);
    if (window->surface)
        window->video->system->detach(window->surface);
    desktop_destroy_window(window->desktop, window->handle);
    window->handle = NULL;
    window->surface = NULL;
    swapchain_init(&window->chain, FEEDBACK_NONE, 0);
}

void window_retire(struct window *window)
{
    if (window->users == 1)
        close_window(window);
}

void window_release(struct window **window)
{
    if (*window && --(*window)->users == 0) {
        close_window(*window);
        gl_target_finish(&(*window)->target);
        free(*window);
    }
    *window = NULL;
}

/* Drivers wait for the display either in the swap, or when the next back buffer is first needed. */
static void wait_for_back_buffer(struct window *window)
{
    gl_pass_begin(&(struct gl_pass){.target = &window->target});
    glClearBufferfv(GL_COLOR, 0, GL_BLACK);
    glFinish();
}

static int64_t swap_for_probe(void *context, int64_t start_ns)
{
    struct window *window = context;
    clock_sleep_until(start_ns);
    SDL_GL_SwapWindow(window->handle);
    wait_for_back_buffer(window);
    return clock_now_ns();
}

static bool find_out_whether_swaps_wait(struct window *window, double mode_hz, struct error *err)
{
    wait_for_back_buffer(window);
    struct swap_behaviour found =
        desktop_swap_behaviour(window->desktop, &(struct swap_probe){swap_for_probe, window});
    if (!found.waits)
        return true;
    double hz = mode_hz > 0 ? mode_hz : 1e9 / found.period_ns;
    if (found.queue_depth == 0) {
        swapchain_init(&window->chain, FEEDBACK_COUNTERS, hz);
        window->swap_thread = swap_thread_create(err);
        return window->swap_thread;
    }
    swapchain_init(&window->chain, FEEDBACK_BLOCKING, hz);
    swapchain_set_queue_depth(&window->chain, found.queue_depth);
    swapchain_blocked_until(&window->chain, found.refresh_ns);
    return true;
}

static bool open_window(struct window *window, struct window_place place, double mode_hz, struct error *err)
{
    const struct video *video = window->video = desktop_video(window->desktop);
    const struct window_system *system = video->system;
    struct pixel_rect area = place.area;
    Uint32 flags = SDL_WINDOW_OPENGL;
    if (window->plan.kind != WINDOW_ORDINARY)
        flags |= SDL_WINDOW_BORDERLESS;
    if (place.filled) /* one of our pixels for each of the projector's, however the desktop is scaled */
        flags |= SDL_WINDOW_ALLOW_HIGHDPI;
    if (system->adapt_creation && !system->adapt_creation(video->state, place.filled, &area)) {
        desktop_ask_for_restart(window->desktop);
        return true;
    }
    window->handle = SDL_CreateWindow(window->plan.title, area.x, area.y, area.width, area.height, flags);
    if (!window->handle || !window_begin(window)) {
        video_fail_without_gl(err);
        close_window(window);
        return false;
    }
    SDL_GL_SetSwapInterval(system->swap_interval); /* on X11 it belongs to the window, elsewhere to all */
    swapchain_init(&window->chain, FEEDBACK_NONE, mode_hz);
    if (system->attach)
        window->surface = system->attach(video->state, window->handle, &window->chain);
    if (window->chain.feedback == FEEDBACK_NONE && !find_out_whether_swaps_wait(window, mode_hz, err)) {
        close_window(window);
        return false;
    }
    return true;
}

/* False while its display is away. */
static bool find_place(struct window *window, struct window_place *out)
{
    const struct window_plan *plan = &window->plan;
    const struct connector_list *connectors = desktop_connectors(window->desktop);
    const struct connector *own = connector_named(connectors, plan->connector);
    if (!desktop_can_have_windows(window->desktop) || (plan->connector[0] && !own))
        return false;
    *out = (struct window_place){.area = plan->area};
    if (plan->kind == WINDOW_ORDINARY) {
        out->area = window->handle ? window->area
                                   : desktop_next_tile(window->desktop, plan->area.width, plan->area.height);
    } else if (plan->kind == WINDOW_FULLSCREEN) {
        *out = (struct window_place){own->area, own};
    } else {
        out->area.x += own ? own->area.x : 0;
        out->area.y += own ? own->area.y : 0;
        const struct connector *under = connector_under(connectors, out->area);
        if (under && pixel_rects_equal(under->area, out->area))
            out->filled = under;
    }
    return true;
}

bool window_update(struct window *window, struct error *err)
{
    if (desktop_is_headless(window->desktop) ||
        window->connectors_version == desktop_connectors_version(window->desktop))
        return true;
    window->connectors_version = desktop_connectors_version(window->desktop);
    struct window_place place;
    if (!find_place(window, &place)) {
        close_window(window);
        return true;
    }

    const struct connector *display =
        place.filled ? place.filled : connector_under(desktop_connectors(window->desktop), place.area);
    double mode_hz = display ? display->hz : 0;
    window->area = place.area;
    snprintf(window->connector, sizeof window->connector, "%s", display ? display->name : "");
    bool is_new = !window->handle;
    if (is_new && !open_window(window, place, mode_hz, err))
        return false;
    if (!window->handle)
        return true;
    if (mode_hz > 0)
        swapchain_set_rate(&window->chain, mode_hz);
    const struct window_system *system = window->video->system;
    if (window->plan.kind != WINDOW_ORDINARY && system->place)
        system->place(window->surface, place);
    bool needs_place = window->plan.kind == WINDOW_PLACED || system == &window_system_kms;
    if (is_new && needs_place && !place.filled && !system->places_windows)
        log_warning("%s cannot place \"%s\", which does not fill a display; give each channel a connector",
                    system->driver, window->plan.title);
    return true;
}

void window_poll(struct window *window, int64_t now_ns)
{
    if (window->handle && window->video->system->poll)
        window->video->system->poll(window->surface);
    int64_t ended_ns = window->swap_thread ? swap_thread_ended_ns(window->swap_thread) : 0;
    if (ended_ns)
        swapchain_swap_ended(&window->chain, ended_ns);
    swapchain_note_poll(&window->chain, now_ns);
}

bool window_is_open(const struct window *window)
{
    return window->handle || desktop_is_headless(window->desktop);
}

/* One window may lie across several displays. */
static bool is_on_the_desktop(const struct window *window)
{
    return window->handle && window->plan.kind == WINDOW_PLACED && window->video->system->places_windows;
}

static const struct connector *display_under(const struct window *window, struct pixel_rect part)
{
    const struct connector_list *connectors = desktop_connectors(window->desktop);
    if (!is_on_the_desktop(window))
        return connector_named(connectors, window->connector);
    part.x += window->area.x - window->plan.area.x;
    part.y += window->area.y - window->plan.area.y;
    return connector_under(connectors, part);
}

bool window_is_hidden(const struct window *window, struct pixel_rect part)
{
    if (!window->handle)
        return false;
    const struct window_system *system = window->video->system;
    if (swapchain_is_stalled(&window->chain) || (system->is_covered && system->is_covered(window->surface)))
        return true;
    const struct connector *display = display_under(window, part);
    return display ? display->asleep : is_on_the_desktop(window);
}

const char *window_connector(const struct window *window, struct pixel_rect part)
{
    const struct connector *display = window->handle ? display_under(window, part) : NULL;
    return display ? display->name : window->plan.connector;
}

struct pixel_rect window_size(const struct window *window)
{
    return gl_target_rect(&window->target);
}

struct swapchain *window_swapchain(struct window *window)
{
    return &window->chain;
}

const struct gl_target *window_begin(struct window *window)
{
    if (desktop_is_headless(window->desktop))
        return &window->target;
    if (window->swap_thread) /* only a snapshot draws a window that is not ready */
        swap_thread_wait(window->swap_thread);
    if (!window->handle || SDL_GL_MakeCurrent(window->handle, window->video->context) != 0)
        return NULL;
    SDL_GL_GetDrawableSize(window->handle, &window->target.width_px, &window->target.height_px);
    /* This has Mesa 22.3 look at the framebuffer again. Without it, a lone window that follows one of another
     * height stays black. */
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glReadBuffer(GL_BACK);
    return &window->target;
}

void window_swap(struct window *window, struct picture_note note)
{
    if (!window->handle || !window_begin(window))
        return;
    const struct window_system *system = window->video->system;
    int64_t start_ns = clock_now_ns();
    uint64_t serial = swapchain_submit(&window->chain, note, start_ns);
    if (window->swap_thread) {
        desktop_begin_scratch(window->desktop);
        swap_thread_start_swap(window->swap_thread);
        return;
    }
    if (system->before_swap)
        system->before_swap(window->surface, serial);
    SDL_GL_SwapWindow(window->handle);
    if (system->after_swap)
        system->after_swap(window->surface);
    swapchain_time_call(&window->chain, start_ns, clock_now_ns());
}

void window_check_queue(struct window *window)
{
    if (window->chain.feedback != FEEDBACK_BLOCKING || !window_begin(window))
        return;
    int64_t start_ns = clock_now_ns();
    wait_for_back_buffer(window);
    swapchain_time_call(&window->chain, start_ns, clock_now_ns());
}

void window_show_black(struct window *window)
{
    if (!window_begin(window))
        return;
    wait_for_back_buffer(window);
    window_swap(window, (struct picture_note){.kind = SLOT_MISSED});
}
