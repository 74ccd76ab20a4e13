/* Where pictures go: SDL windows, or textures when headless. One GL context serves them all, and only the
 * thread that made them may use them. */
#pragma once

#include "vissys/base/image.h"
#include "vissys/gl/gl.h"
#include "vissys/world/rig.h"

struct outputs;
struct output;

struct outputs *outputs_create(bool headless, struct error *err);
/* Close every output first. */
void outputs_destroy(struct outputs **outputs);

/* Whether windows can be had at all. */
bool outputs_have_display(void);

/* The first also makes the GL context. */
struct output *output_open(struct outputs *outputs, const char *name, const struct output_desc *desc,
                           struct error *err);
void output_close(struct output **output);
bool output_matches(const struct output *output, const char *name, const struct output_desc *desc);

/* As it was last drawn. */
struct pixel_rect output_rect(const struct output *output);

/* Makes it current and returns its target; NULL while its display is unplugged. */
const struct gl_target *output_begin(struct output *output);

/* After drawing, start a copy; after the swap, collect it. The picture gets the part that fits. */
void output_start_capture(struct output *output);
void output_collect_capture(struct output *output, struct picture *out);

/* Tries whether swaps wait for a vertical blank at about this rate, and lets them if so. */
bool outputs_find_vsync(struct outputs *outputs, double refresh_hz);

/* Shows what was drawn on these. Only one of them waits for vsync, so several do not divide the rate. */
void outputs_swap(struct outputs *outputs, struct output *const *shown, int count);

/* After SDL has reported that displays came or went: puts each window back on its own, or hides it. */
void outputs_follow_displays(struct outputs *outputs);
