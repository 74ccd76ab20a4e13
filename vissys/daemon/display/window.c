#include "vissys/daemon/display/window.h"

#include <SDL.h>
#include <sys/param.h>

#include "vissys/base/log.h"

enum { TITLE_BAR_PX = 40, GAP_PX = 4 };

bool windows_init(struct error *err)
{
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    /* All windows are drawn before any is swapped, and GLX may drop a back buffer when another becomes
     * current. */
    SDL_SetHint(SDL_HINT_VIDEO_X11_FORCE_EGL, "1");
    SDL_SetHint(SDL_HINT_VIDEO_MINIMIZE_ON_FOCUS_LOSS, "0");
    SDL_SetHint(SDL_HINT_JOYSTICK_ALLOW_BACKGROUND_EVENTS, "1");
    if (!getenv("XDG_RUNTIME_DIR")) /* Wayland cannot work then, and says so on stderr when tried */
        SDL_SetHint(SDL_HINT_VIDEODRIVER, "x11,kmsdrm");
    bool ok = SDL_Init(SDL_INIT_VIDEO) == 0;
    /* With no display SDL falls back on drivers that show nothing. */
    if (!ok || (!getenv("SDL_VIDEODRIVER") && (strcmp(SDL_GetCurrentVideoDriver(), "offscreen") == 0 ||
                                               strcmp(SDL_GetCurrentVideoDriver(), "dummy") == 0)))
        return fail(err, ERR_SYSTEM,
                    "cannot reach a display%s%s; set DISPLAY to a running X server, or add --headless",
                    ok ? "" : ": ", ok ? "" : SDL_GetError());
    if (SDL_InitSubSystem(SDL_INIT_GAMECONTROLLER) != 0)
        log_debug("no game controllers: %s", SDL_GetError());
    SDL_DisableScreenSaver();
    SDL_ShowCursor(SDL_DISABLE);
    SDL_StopTextInput();
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_ES);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 0);
    SDL_GL_SetAttribute(SDL_GL_RED_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_GREEN_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_BLUE_SIZE, 8);
    SDL_GL_SetAttribute(SDL_GL_DEPTH_SIZE, 0);
    return true;
}

void windows_finish(void)
{
    SDL_Quit();
}

bool window_fail_without_gl(struct error *err)
{
    return fail(err, ERR_GL,
                "cannot make a window with an OpenGL ES 3.0 context: %s; install your GPU's driver, or for "
                "software rendering the packages libegl-mesa0 and libgl1-mesa-dri",
                SDL_GetError());
}

static SDL_Rect next_tile(struct window_tiling *tiling, int width_px, int height_px)
{
    SDL_Rect desk = {0};
    SDL_GetDisplayUsableBounds(0, &desk);
    if (tiling->x_px > 0 && tiling->x_px + width_px > desk.w)
        *tiling = (struct window_tiling){.y_px = tiling->y_px + tiling->row_height_px + TITLE_BAR_PX};
    if (tiling->y_px + height_px > desk.h)
        tiling->y_px = 0;
    SDL_Rect tile = {desk.x + tiling->x_px, desk.y + tiling->y_px, width_px, height_px};
    tiling->x_px += width_px + GAP_PX;
    tiling->row_height_px = MAX(tiling->row_height_px, height_px);
    return tile;
}

static SDL_Rect place_on(int display, const struct output_desc *desc)
{
    SDL_Rect bounds = {0};
    if (display >= 0)
        SDL_GetDisplayBounds(display, &bounds);
    return desc->placed
               ? (SDL_Rect){bounds.x + desc->x_px, bounds.y + desc->y_px, desc->width_px, desc->height_px}
               : bounds;
}

static const char *display_name(int display)
{
    const char *name = SDL_GetDisplayName(display);
    return name ? name : "";
}

static bool fail_without_display(int wanted, struct error *err)
{
    char found[600] = "";
    for (int i = 0; i < SDL_GetNumVideoDisplays(); i++) {
        SDL_Rect bounds = place_on(i, &(struct output_desc){0});
        snprintf(found + strlen(found), sizeof found - strlen(found), "%s%d (%s, %dx%d)", i ? ", " : "", i,
                 display_name(i), bounds.w, bounds.h);
    }
    return fail(err, ERR_VALUE,
                "output.display is %d, but the displays here are: %s; connect it, change the number, or add "
                "--headless",
                wanted, found);
}

bool window_init(struct window *window, const char *name, const struct output_desc *desc,
                 struct window_tiling *tiling, struct error *err)
{
    if (desc->display >= SDL_GetNumVideoDisplays())
        return fail_without_display(desc->display, err);
    bool ordinary = desc->display < 0 && !desc->placed;
    SDL_Rect place =
        ordinary ? next_tile(tiling, desc->width_px, desc->height_px) : place_on(desc->display, desc);
    Uint32 flags = SDL_WINDOW_OPENGL | (ordinary ? 0 : SDL_WINDOW_BORDERLESS) |
                   (ordinary || desc->placed ? 0 : SDL_WINDOW_FULLSCREEN_DESKTOP);
    char title[CHANNEL_NAME_SIZE + 16];
    snprintf(title, sizeof title, "vissys: %s", name);
    *window = (struct window){.handle = SDL_CreateWindow(title, place.x, place.y, place.w, place.h, flags),
                              .expected = {0, 0, place.w, place.h}};
    if (desc->display >= 0)
        snprintf(window->display_name, sizeof window->display_name, "%s", display_name(desc->display));
    return window->handle || window_fail_without_gl(err);
}

void window_finish(struct window *window)
{
    if (window->handle)
        SDL_DestroyWindow(window->handle);
    *window = (struct window){0};
}

/* Projectors of one make may share a name, so the rig's own number is tried first. */
static int find_display(const struct window *window, int preferred)
{
    int count = SDL_GetNumVideoDisplays();
    for (int i = 0; i < count; i++)
        if (strcmp(display_name((preferred + i) % count), window->display_name) == 0)
            return (preferred + i) % count;
    return -1;
}

void window_follow_display(struct window *window, const char *name, const struct output_desc *desc)
{
    if (desc->display < 0)
        return;
    int display = find_display(window, desc->display);
    if (window->unplugged != (display < 0))
        log_warning("the display of channel \"%s\" %s", name, display < 0 ? "was unplugged" : "is back");
    window->unplugged = display < 0;
    if (window->unplugged) { /* or the window manager would move it over another projector's picture */
        SDL_HideWindow(window->handle);
        return;
    }
    SDL_Rect place = place_on(display, desc), now;
    SDL_GetWindowPosition(window->handle, &now.x, &now.y);
    if (now.x == place.x && now.y == place.y && SDL_GetWindowFlags(window->handle) & SDL_WINDOW_SHOWN)
        return;
    SDL_SetWindowFullscreen(window->handle, 0);
    SDL_SetWindowPosition(window->handle, place.x, place.y);
    SDL_ShowWindow(window->handle);
    SDL_SetWindowFullscreen(window->handle, desc->placed ? 0 : SDL_WINDOW_FULLSCREEN_DESKTOP);
}
