/* SDL windows, placed as a rig's `output` says. */
#pragma once

#include "vissys/world/rig.h"

bool windows_init(struct error *err);
void windows_finish(void);

struct window {
    struct SDL_Window *handle;
    struct pixel_rect expected; /* its size once the window manager has done its part */
    char display_name[128];     /* numbers shift when a display is unplugged; names stay */
    bool unplugged;
};

/* Windows with no place of their own are set side by side, in rows. Start with all zeros. */
struct window_tiling {
    int x_px, y_px, row_height_px;
};

bool window_init(struct window *window, const char *name, const struct output_desc *desc,
                 struct window_tiling *tiling, struct error *err);
void window_finish(struct window *window);

/* Hides the window if its display has gone, and puts it back when that returns. */
void window_follow_display(struct window *window, const char *name, const struct output_desc *desc);

/* Says what to do about SDL's last error. Returns false. */
bool window_fail_without_gl(struct error *err);
