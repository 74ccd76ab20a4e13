/* Paints the paved strips onto the ground, and draws the light points. */
#pragma once

#include "vissys/renderer/volumetrics/veil_pass.h"

void runways_draw(struct canvas *canvas);

struct light_pass {
    GLuint array, buffer;
};

void light_pass_init(struct light_pass *pass, const struct scenery *scenery);
void light_pass_finish(struct light_pass *pass);

/* Hidden by the ranges in the canvas's target, and dimmed by the veils. */
void light_pass_draw(const struct light_pass *pass, struct canvas *canvas, const struct veil_pass *veils);
