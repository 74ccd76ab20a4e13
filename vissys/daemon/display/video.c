#include "vissys/daemon/display/video.h"

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/gl/context.h"
#include "vissys/gl/gl.h"

enum { ANCHOR_PX = 64 };

/* For SDL's other drivers, which run only when SDL_VIDEODRIVER names them. */
static enum desktop_news read_sdl_displays(void *state, struct connector_list *out)
{
    (void)state;
    int count = clamp_int(SDL_GetNumVideoDisplays(), 0, MAX_CONNECTORS);
    if (count == out->count)
        return DESKTOP_UNCHANGED;
    for (out->count = 0; out->count < count; out->count++) {
        SDL_Rect bounds = {0};
        SDL_GetDisplayBounds(out->count, &bounds);
        struct connector *connector = &out->items[out->count];
        *connector = (struct connector){
            .area = {bounds.x, bounds.y, bounds.w, bounds.h}, .width_px = bounds.w, .height_px = bounds.h};
        snprintf(connector->name, sizeof connector->name, "display-%d", out->count);
    }
    return DESKTOP_CONNECTORS_CHANGED;
}

static const struct window_system *find_system(const char *driver)
{
    static const struct window_system *const systems[] = {&window_system_x11, &window_system_wayland,
                                                          &window_system_kms};
    static const struct window_system other = {
        .driver = "other", .places_windows = true, .swap_interval = 1, .read_connectors = read_sdl_displays};
    for (size_t i = 0; i < COUNT_OF(systems); i++)
        if (strcasecmp(systems[i]->driver, driver) == 0)
            return systems[i];
    return &other;
}

/* SDL would fall back on drivers that show nothing, and with no Wayland session it complains when it tries
 * one. */
static const char *drivers_to_try(bool needs_positions)
{
    if (!getenv("XDG_RUNTIME_DIR"))
        return "x11,kmsdrm";
    if (getenv("WAYLAND_DISPLAY") && !needs_positions)
        return "wayland,x11,kmsdrm";
    return "x11,wayland,kmsdrm";
}

static bool connect_to_display(bool needs_positions)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_VIDEODRIVER, drivers_to_try(needs_positions));
    /* All windows are drawn before any is swapped, and GLX may drop a back buffer when another becomes
     * current. */
    SDL_SetHint(SDL_HINT_VIDEO_X11_FORCE_EGL, "1");
    SDL_SetHint(SDL_HINT_VIDEO_MINIMIZE_ON_FOCUS_LOSS, "0");
    SDL_SetHint(SDL_HINT_JOYSTICK_ALLOW_BACKGROUND_EVENTS, "1");
    return SDL_Init(SDL_INIT_VIDEO) == 0;
}

bool video_is_available(void)
{
    bool found = connect_to_display(false);
    SDL_Quit();
    return found;
}

bool video_fail_without_gl(struct error *err)
{
    return fail(err, ERR_GL,
                "cannot make a window with an OpenGL ES 3.0 context: %s; install your GPU's driver, or for "
                "software rendering the packages libegl-mesa0 and libgl1-mesa-dri",
                SDL_GetError());
}

static SDL_Window *create_anchor(const struct window_system *system)
{
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_ES);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 0);
    SDL_GL_SetAttribute(SDL_GL_RED_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_GREEN_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_BLUE_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_DEPTH_SIZE, 0);
    SDL_Rect size = {.w = ANCHOR_PX, .h = ANCHOR_PX};
    /* There SDL gives a display the mode that is nearest to a window's size. */
    if (system == &window_system_kms)
        SDL_GetDisplayBounds(0, &size);
    return SDL_CreateWindow("", 0, 0, size.w, size.h, SDL_WINDOW_OPENGL | SDL_WINDOW_HIDDEN);
}

SDL_GLContext video_create_like_current(void)
{
    EGLDisplay display = eglGetCurrentDisplay();
    EGLint wanted[] = {EGL_CONFIG_ID, 0, EGL_NONE}, count = 0;
    EGLConfig config;
    if (!eglQueryContext(display, eglGetCurrentContext(), EGL_CONFIG_ID, &wanted[1]) ||
        !eglChooseConfig(display, wanted, &config, 1, &count) || count == 0)
        return EGL_NO_CONTEXT;
    return gl_context_create(display, config, GPU_PRIORITY_HIGH);
}

/* SDL 2 cannot ask for a priority. Its contexts are EGL's own, so it takes one of ours in place of the first.
 */
static bool create_context(struct video *video)
{
    video->context = SDL_GL_CreateContext(video->anchor);
    if (!video->context)
        return false;
    EGLContext ours = video_create_like_current();
    if (ours == EGL_NO_CONTEXT)
        return true;
    SDL_GL_DeleteContext(video->context);
    video->context = ours;
    return SDL_GL_MakeCurrent(video->anchor, ours) == 0;
}

bool video_init(struct video *video, bool needs_positions, struct error *err)
{
    *video = (struct video){0};
    if (!connect_to_display(needs_positions))
        return fail(err, ERR_SYSTEM,
                    "cannot reach a display: %s; set DISPLAY or WAYLAND_DISPLAY to a running server, or add "
                    "--headless",
                    SDL_GetError());
    if (SDL_InitSubSystem(SDL_INIT_GAMECONTROLLER) != 0)
        log_debug("no game controllers: %s", SDL_GetError());
    SDL_DisableScreenSaver();
    SDL_ShowCursor(SDL_DISABLE);
    SDL_StopTextInput();

    video->system = find_system(SDL_GetCurrentVideoDriver());
    video->anchor = create_anchor(video->system);
    if (!video->anchor || !create_context(video))
        return video_fail_without_gl(err);
    gl_prepare_context();
    if (video->system->open)
        video->state = video->system->open(video->anchor, err);
    return video->state || !video->system->open;
}

/* On KMS, SDL leaves no context current as it destroys a window, and does not note that it has. */
void video_destroy_window(const struct video *video, SDL_Window *window)
{
    SDL_GL_MakeCurrent(video->anchor, NULL);
    SDL_DestroyWindow(window);
    SDL_GL_MakeCurrent(video->anchor, video->context);
}

void video_abandon(struct video *video)
{
    video->system->close(video->state);
    *video = (struct video){0};
}

void video_finish(struct video *video)
{
    if (video->state)
        video->system->close(video->state);
    if (video->context)
        SDL_GL_DeleteContext(video->context);
    if (video->anchor)
        SDL_DestroyWindow(video->anchor);
    SDL_Quit();
    *video = (struct video){0};
}
