#include "vissys/daemon/display/wayland_globals.h"

#include <poll.h>
#include <presentation-time.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <xdg-output-unstable-v1.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"

enum { OUTPUT_VERSION = 4, XDG_OUTPUT_VERSION = 2 };

struct output {
    struct wayland_globals *globals;
    struct wl_output *proxy;
    struct zxdg_output_v1 *xdg;
    struct connector connector;
    bool turned, described;
};

struct wayland_globals {
    struct wl_display *display;
    struct wl_event_queue *queue, *shell_queue;
    struct wl_registry *registry;
    struct zxdg_output_manager_v1 *xdg_outputs;
    struct wp_presentation *presentation;
    clockid_t presentation_clock;
    struct output *outputs[MAX_CONNECTORS];
    int output_count;
    bool changed;
};

static void on_geometry(void *data, struct wl_output *proxy, int32_t x, int32_t y, int32_t width_mm,
                        int32_t height_mm, int32_t subpixel, const char *make, const char *model,
                        int32_t transform)
{
    (void)proxy, (void)width_mm, (void)height_mm, (void)subpixel;
    struct output *output = data;
    output->turned = transform & WL_OUTPUT_TRANSFORM_90;
    snprintf(output->connector.monitor, sizeof output->connector.monitor, "%s %s", make, model);
    if (!output->xdg) {
        output->connector.area.x = x;
        output->connector.area.y = y;
    }
}

static void on_mode(void *data, struct wl_output *proxy, uint32_t flags, int32_t width, int32_t height,
                    int32_t millihertz)
{
    (void)proxy;
    struct output *output = data;
    if (!(flags & WL_OUTPUT_MODE_CURRENT))
        return;
    output->connector.width_px = width;
    output->connector.height_px = height;
    output->connector.hz = millihertz / 1000.0;
}

static void on_done(void *data, struct wl_output *proxy)
{
    (void)proxy;
    struct output *output = data;
    output->described = output->globals->changed = true;
}

static void on_scale(void *data, struct wl_output *proxy, int32_t scale)
{
    (void)data, (void)proxy, (void)scale;
}

static void on_name(void *data, struct wl_output *proxy, const char *name)
{
    (void)proxy;
    struct output *output = data;
    snprintf(output->connector.name, sizeof output->connector.name, "%s", name);
}

static void on_description(void *data, struct wl_output *proxy, const char *description)
{
    (void)data, (void)proxy, (void)description;
}

static void on_xdg_position(void *data, struct zxdg_output_v1 *proxy, int32_t x, int32_t y)
{
    (void)proxy;
    struct output *output = data;
    output->connector.area.x = x;
    output->connector.area.y = y;
}

static void on_xdg_size(void *data, struct zxdg_output_v1 *proxy, int32_t width, int32_t height)
{
    (void)proxy;
    struct output *output = data;
    output->connector.area.width = width;
    output->connector.area.height = height;
}

static void on_xdg_done(void *data, struct zxdg_output_v1 *proxy)
{
    (void)proxy;
    ((struct output *)data)->globals->changed = true;
}

static void on_xdg_name(void *data, struct zxdg_output_v1 *proxy, const char *name)
{
    (void)proxy;
    on_name(data, NULL, name);
}

static void on_xdg_description(void *data, struct zxdg_output_v1 *proxy, const char *description)
{
    (void)data, (void)proxy, (void)description;
}

static void on_clock(void *data, struct wp_presentation *proxy, uint32_t clock)
{
    (void)proxy;
    ((struct wayland_globals *)data)->presentation_clock = (clockid_t)clock;
}

/* xdg-output has the place on a scaled desktop, and the name where wl_output is too old to. */
static void ask_for_xdg_output(struct output *output)
{
    static const struct zxdg_output_v1_listener listener = {on_xdg_position, on_xdg_size, on_xdg_done,
                                                            on_xdg_name, on_xdg_description};
    if (output->xdg || !output->globals->xdg_outputs)
        return;
    output->xdg = zxdg_output_manager_v1_get_xdg_output(output->globals->xdg_outputs, output->proxy);
    zxdg_output_v1_add_listener(output->xdg, &listener, output);
}

static void add_output(struct wayland_globals *globals, uint32_t id, uint32_t version)
{
    static const struct wl_output_listener listener = {on_geometry, on_mode, on_done,
                                                       on_scale,    on_name, on_description};
    struct output *output = allocate(1, sizeof *output);
    output->globals = globals;
    output->connector.id = id;
    output->proxy =
        wl_registry_bind(globals->registry, id, &wl_output_interface, MIN(version, OUTPUT_VERSION));
    snprintf(output->connector.name, sizeof output->connector.name, "output-%u", id);
    wl_output_add_listener(output->proxy, &listener, output);
    ask_for_xdg_output(output);
    globals->outputs[globals->output_count++] = output;
}

static void remove_output(struct wayland_globals *globals, int index)
{
    struct output *output = globals->outputs[index];
    if (output->xdg)
        zxdg_output_v1_destroy(output->xdg);
    if (wl_output_get_version(output->proxy) >= WL_OUTPUT_RELEASE_SINCE_VERSION)
        wl_output_release(output->proxy);
    else
        wl_output_destroy(output->proxy);
    free(output);
    globals->output_count--;
    for (int i = index; i < globals->output_count; i++)
        globals->outputs[i] = globals->outputs[i + 1];
    globals->changed = true;
}

static void on_global(void *data, struct wl_registry *registry, uint32_t id, const char *interface,
                      uint32_t version)
{
    static const struct wp_presentation_listener presentation_listener = {on_clock};
    struct wayland_globals *globals = data;
    if (strcmp(interface, wl_output_interface.name) == 0 && globals->output_count < MAX_CONNECTORS) {
        add_output(globals, id, version);
    } else if (strcmp(interface, zxdg_output_manager_v1_interface.name) == 0) {
        globals->xdg_outputs = wl_registry_bind(registry, id, &zxdg_output_manager_v1_interface,
                                                MIN(version, XDG_OUTPUT_VERSION));
        for (int i = 0; i < globals->output_count; i++)
            ask_for_xdg_output(globals->outputs[i]);
    } else if (strcmp(interface, wp_presentation_interface.name) == 0) {
        globals->presentation = wl_registry_bind(registry, id, &wp_presentation_interface, 1);
        wp_presentation_add_listener(globals->presentation, &presentation_listener, globals);
    }
}

static void on_global_remove(void *data, struct wl_registry *registry, uint32_t id)
{
    (void)registry;
    struct wayland_globals *globals = data;
    for (int i = globals->output_count - 1; i >= 0; i--)
        if (globals->outputs[i]->connector.id == id)
            remove_output(globals, i);
}

struct wayland_globals *wayland_globals_create(struct wl_display *display)
{
    static const struct wl_registry_listener listener = {on_global, on_global_remove};
    struct wayland_globals *globals = allocate(1, sizeof *globals);
    *globals = (struct wayland_globals){.display = display,
                                        .queue = wl_display_create_queue(display),
                                        .shell_queue = wl_display_create_queue(display),
                                        .presentation_clock = CLOCK_MONOTONIC,
                                        .changed = true};
    struct wl_display *in_our_queue = wl_proxy_create_wrapper(display);
    wl_proxy_set_queue((struct wl_proxy *)in_our_queue, globals->queue);
    globals->registry = wl_display_get_registry(in_our_queue);
    wl_proxy_wrapper_destroy(in_our_queue);
    wl_registry_add_listener(globals->registry, &listener, globals);
    wl_display_roundtrip_queue(display, globals->queue); /* the globals, */
    wl_display_roundtrip_queue(display, globals->queue); /* and what they say of themselves */
    return globals;
}

void wayland_globals_destroy(struct wayland_globals **globals)
{
    struct wayland_globals *self = *globals;
    if (!self)
        return;
    while (self->output_count > 0)
        remove_output(self, self->output_count - 1);
    if (self->xdg_outputs)
        zxdg_output_manager_v1_destroy(self->xdg_outputs);
    if (self->presentation)
        wp_presentation_destroy(self->presentation);
    wl_registry_destroy(self->registry);
    wl_event_queue_destroy(self->queue);
    wl_event_queue_destroy(self->shell_queue);
    free(self);
    *globals = NULL;
}

struct wl_event_queue *wayland_queue(const struct wayland_globals *globals)
{
    return globals->queue;
}

bool wayland_dispatch(struct wayland_globals *globals, int64_t until_ns)
{
    if (wl_display_prepare_read_queue(globals->display, globals->queue) == 0) {
        struct timespec patience = timespec_from_ns(MAX(until_ns - clock_now_ns(), 0));
        wl_display_flush(globals->display);
        if (ppoll(&(struct pollfd){wl_display_get_fd(globals->display), POLLIN, 0}, 1, &patience, NULL) > 0)
            wl_display_read_events(globals->display);
        else
            wl_display_cancel_read(globals->display);
    }
    wl_display_dispatch_queue_pending(globals->display, globals->queue);
    return wl_display_get_error(globals->display) == 0;
}

struct wl_event_queue *wayland_shell_queue(const struct wayland_globals *globals)
{
    return globals->shell_queue;
}

void wayland_dispatch_shell(struct wayland_globals *globals)
{
    wl_display_dispatch_queue_pending(globals->display, globals->shell_queue);
}

static struct connector connector_of(const struct output *output)
{
    struct connector connector = output->connector;
    if (output->turned) {
        connector.width_px = output->connector.height_px;
        connector.height_px = output->connector.width_px;
    }
    if (connector.area.width == 0) {
        connector.area.width = connector.width_px;
        connector.area.height = connector.height_px;
    }
    return connector;
}

bool wayland_take_connectors(struct wayland_globals *globals, struct connector_list *out)
{
    if (!globals->changed)
        return false;
    globals->changed = false;
    out->count = 0;
    for (int i = 0; i < globals->output_count; i++)
        if (globals->outputs[i]->described)
            out->items[out->count++] = connector_of(globals->outputs[i]);
    return true;
}

struct wl_output *wayland_output(const struct wayland_globals *globals, uint32_t connector_id)
{
    for (int i = 0; i < globals->output_count; i++)
        if (globals->outputs[i]->connector.id == connector_id)
            return globals->outputs[i]->proxy;
    return NULL;
}

double wayland_output_hz(const struct wayland_globals *globals, const struct wl_output *output)
{
    for (int i = 0; i < globals->output_count; i++)
        if (globals->outputs[i]->proxy == output)
            return globals->outputs[i]->connector.hz;
    return 0;
}

struct wp_presentation *wayland_presentation(const struct wayland_globals *globals)
{
    return globals->presentation;
}

int64_t wayland_monotonic_ns(const struct wayland_globals *globals, int64_t presentation_ns)
{
    struct timespec now;
    if (globals->presentation_clock == CLOCK_MONOTONIC ||
        clock_gettime(globals->presentation_clock, &now) != 0)
        return presentation_ns;
    return presentation_ns + clock_now_ns() - (now.tv_sec * NS_PER_S + now.tv_nsec);
}
