#include "vissys/daemon/display/desktop.h"

#include <assert.h>
#include <sys/param.h>

#include "vissys/base/clock.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/video.h"
#include "vissys/gl/context.h"
#include "vissys/gl/headless.h"

static const int64_t LOOK_AGAIN_NS = NS_PER_S;
enum { TITLE_BAR_PX = 40, GAP_PX = 4, SCRATCH_PX = 8 };

struct desktop {
    struct desktop_desc desc;
    struct video video;           /* unused while there is no display, */
    struct gl_headless *headless; /* and then this has the context */
    struct gpu_info gpu;
    struct gl_target scratch;
    bool needs_restart;
    int64_t looked_ns;

    struct connector_list connectors;
    unsigned connectors_version;
    struct connector_list numbered; /* all that have been seen, in the order that they came */

    SDL_Window *to_destroy[DISPLAY_MAX_CHANNELS];
    int to_destroy_count;

    struct {
        int x_px, y_px, row_height_px;
    } tiling;
    bool probed;
    struct swap_behaviour swap_behaviour;
};

static enum desktop_news read_connectors(struct desktop *desktop)
{
    enum desktop_news news =
        desktop->video.system->read_connectors(desktop->video.state, &desktop->connectors);
    if (news != DESKTOP_CONNECTORS_CHANGED)
        return news;
    desktop->connectors_version++;
    struct connector_list *numbered = &desktop->numbered;
    for (int i = 0; i < desktop->connectors.count && numbered->count < MAX_CONNECTORS; i++)
        if (!connector_named(numbered, desktop->connectors.items[i].name))
            numbered->items[numbered->count++] = desktop->connectors.items[i];
    return news;
}

static bool open_headless(struct desktop *desktop, struct error *err)
{
    desktop->headless = gl_headless_create_on(desktop->desc.device, GPU_PRIORITY_HIGH, err);
    return desktop->headless &&
           gl_target_init(&desktop->scratch,
                          &(struct gl_target_desc){SCRATCH_PX, SCRATCH_PX, {GL_RGBA8}, false}, err);
}

static bool open_windowed(struct desktop *desktop, struct error *err)
{
    struct error cause;
    if (video_init(&desktop->video, desktop->desc.needs_positions, &cause)) {
        desktop->scratch = (struct gl_target){.width_px = SCRATCH_PX, .height_px = SCRATCH_PX};
        read_connectors(desktop);
        return true;
    }
    video_finish(&desktop->video);
    if (cause.code != ERR_SYSTEM || !desktop->desc.may_wait) {
        *err = cause;
        return false;
    }
    log_error("running without a picture until there is a display: %s", cause.message);
    return open_headless(desktop, err);
}

bool desktop_can_have_windows(const struct desktop *desktop)
{
    const struct window_system *system = desktop->video.system;
    return system && (desktop->connectors.count > 0 || !system->windows_need_a_display);
}

static void destroy_closed_windows(struct desktop *desktop)
{
    while (desktop->to_destroy_count > 0 && desktop_can_have_windows(desktop))
        video_destroy_window(&desktop->video, desktop->to_destroy[--desktop->to_destroy_count]);
}

void desktop_destroy_window(struct desktop *desktop, SDL_Window *window)
{
    assert(desktop->to_destroy_count < DISPLAY_MAX_CHANNELS);
    desktop->to_destroy[desktop->to_destroy_count++] = window;
    destroy_closed_windows(desktop);
}

static void disconnect(struct desktop *desktop)
{
    gl_target_finish(&desktop->scratch);
    gl_headless_destroy(&desktop->headless);
    if (desktop_can_have_windows(desktop))
        video_finish(&desktop->video);
    else if (desktop->video.system)
        video_abandon(&desktop->video);
    desktop->connectors.count = 0;
    desktop->connectors_version++;
    desktop->needs_restart = desktop->probed = false;
    desktop->tiling.x_px = desktop->tiling.y_px = 0;
}

bool desktop_restart(struct desktop *desktop, struct error *err)
{
    if (desktop->video.system && !desktop_can_have_windows(desktop))
        return fail(err, ERR_SYSTEM, "the compositor has no display");
    disconnect(desktop);
    if (desktop->desc.headless ? !open_headless(desktop, err) : !open_windowed(desktop, err))
        return false;
    desktop->gpu = gl_context_gpu();
    return true;
}

struct desktop *desktop_create(const struct desktop_desc *desc, struct error *err)
{
    struct desktop *desktop = allocate(1, sizeof *desktop);
    desktop->desc = *desc;
    if (!desktop_restart(desktop, err))
        desktop_destroy(&desktop);
    return desktop;
}

void desktop_destroy(struct desktop **desktop)
{
    if (*desktop)
        disconnect(*desktop);
    free(*desktop);
    *desktop = NULL;
}

/* Looking takes a while, but there is no picture to hold up. */
static bool display_has_come(struct desktop *desktop, int64_t now_ns)
{
    if (desktop->desc.headless || now_ns - desktop->looked_ns < LOOK_AGAIN_NS)
        return false;
    desktop->looked_ns = now_ns;
    return video_is_available();
}

enum desktop_health desktop_poll(struct desktop *desktop, int64_t now_ns)
{
    if (desktop->headless)
        desktop->needs_restart |= display_has_come(desktop, now_ns);
    else if (read_connectors(desktop) == DESKTOP_GONE)
        return DESKTOP_SERVER_GONE;
    destroy_closed_windows(desktop);
    return desktop->needs_restart ? DESKTOP_NEEDS_RESTART : DESKTOP_WELL;
}

void desktop_sleep(struct desktop *desktop, int64_t until_ns)
{
    const struct video *video = desktop_video(desktop);
    if (video && video->system->wait)
        video->system->wait(video->state, until_ns);
    else
        clock_sleep_until(until_ns);
}

bool desktop_is_headless(const struct desktop *desktop)
{
    return desktop->desc.headless;
}

const char *desktop_system_name(const struct desktop *desktop)
{
    return desktop->headless ? "none" : desktop->video.system->driver;
}

const struct gpu_info *desktop_gpu(const struct desktop *desktop)
{
    return &desktop->gpu;
}

const struct connector_list *desktop_connectors(const struct desktop *desktop)
{
    return &desktop->connectors;
}

unsigned desktop_connectors_version(const struct desktop *desktop)
{
    return desktop->connectors_version;
}

const char *desktop_connector_of_display(const struct desktop *desktop, int display)
{
    return display < desktop->numbered.count ? desktop->numbered.items[display].name : NULL;
}

const struct gl_target *desktop_begin_scratch(struct desktop *desktop)
{
    if (!desktop->headless)
        SDL_GL_MakeCurrent(desktop->video.anchor, desktop->video.context);
    return &desktop->scratch;
}

const struct video *desktop_video(const struct desktop *desktop)
{
    return desktop->headless ? NULL : &desktop->video;
}

void desktop_ask_for_restart(struct desktop *desktop)
{
    desktop->needs_restart = true;
}

struct pixel_rect desktop_next_tile(struct desktop *desktop, int width_px, int height_px)
{
    SDL_Rect desk = {0};
    SDL_GetDisplayUsableBounds(0, &desk);
    if (desktop->tiling.x_px > 0 && desktop->tiling.x_px + width_px > desk.w) {
        desktop->tiling.y_px += desktop->tiling.row_height_px + TITLE_BAR_PX;
        desktop->tiling.x_px = desktop->tiling.row_height_px = 0;
    }
    if (desktop->tiling.y_px + height_px > desk.h)
        desktop->tiling.y_px = 0;
    struct pixel_rect tile = {desk.x + desktop->tiling.x_px, desk.y + desktop->tiling.y_px, width_px,
                              height_px};
    desktop->tiling.x_px += width_px + GAP_PX;
    desktop->tiling.row_height_px = MAX(desktop->tiling.row_height_px, height_px);
    return tile;
}

struct swap_behaviour desktop_swap_behaviour(struct desktop *desktop, const struct swap_probe *probe)
{
    if (!desktop->probed)
        desktop->swap_behaviour = swap_probe_run(probe);
    desktop->probed = true;
    return desktop->swap_behaviour;
}
