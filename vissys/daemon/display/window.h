/* A planned window, or a texture in its place when headless. It is open only while its display is there: left
 * open, the window manager would move it over another projector's picture. */
#pragma once

#include "vissys/daemon/display/desktop.h"
#include "vissys/daemon/display/swapchain.h"
#include "vissys/daemon/display/window_plan.h"

struct window;

/* It opens in window_update(). Two rigs may share it while one replaces the other, and the last user destroys
 * it. */
struct window *window_create(struct desktop *desktop, const struct window_plan *plan, struct error *err);
struct window *window_share(struct window *window);
void window_release(struct window **window);
/* Closes it at once unless it is shared. */
void window_retire(struct window *window);

/* Opens, moves or closes it as its display comes and goes. A failure leaves it closed until the next change.
 */
bool window_update(struct window *window, struct error *err);
/* Asks the system what has become of the last picture. */
void window_poll(struct window *window, int64_t now_ns);

bool window_is_open(const struct window *window);
/* Open, and yet nobody can see this part of its plan's area. */
bool window_is_hidden(const struct window *window, struct pixel_rect part);
/* Of the display that this part is on or waits for; empty if unknown. */
const char *window_connector(const struct window *window, struct pixel_rect part);
/* Its framebuffer's size as it was last drawn, or else as it is expected to be. */
struct pixel_rect window_size(const struct window *window);
struct swapchain *window_swapchain(struct window *window);

/* Makes it current and returns its target; NULL if that fails or it is closed. */
const struct gl_target *window_begin(struct window *window);
void window_swap(struct window *window, struct picture_note note);
/* After a swap. Where the driver says nothing, waits for a back buffer, which shows whether its queue is
 * full. */
void window_check_queue(struct window *window);
/* Before there is a frame. */
void window_show_black(struct window *window);
