/* SDL's video: a connection to the display server, and one GL context for all windows. */
#pragma once

#include "vissys/daemon/display/window_system.h"

struct video {
    SDL_Window *anchor; /* hidden; it keeps the context current while other windows come and go */
    SDL_GLContext context;
    const struct window_system *system;
    void *state; /* the system's */
};

/* Under a Wayland session, only its X server lets a window be placed; without that need we talk to Wayland
 * itself. ERR_SYSTEM means that there is no display to reach. Finish it even after a failure. */
bool video_init(struct video *video, bool needs_positions, struct error *err);
void video_finish(struct video *video);
/* In its place where SDL could not destroy its windows, which are left to the end of the process. */
void video_abandon(struct video *video);
/* Whether video_init() would reach a display. Only while there is no video. */
bool video_is_available(void);

/* Leaves the anchor current. */
void video_destroy_window(const struct video *video, SDL_Window *window);
/* An EGL context of high priority for the same windows as the current one; NULL if there is none to be had.
 */
SDL_GLContext video_create_like_current(void);

/* Says what to do about SDL's last error. Returns false. */
bool video_fail_without_gl(struct error *err);
