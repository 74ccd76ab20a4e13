/* A participating medium in view, and the program that marches rays through it. */
#pragma once

#include "vissys/renderer/draw.h"

enum { FOG_LAYER = 0 }; /* of the state's weather */

enum medium_kind { MEDIUM_FOG, MEDIUM_CLOUD_LAYER, MEDIUM_VOLUME };

struct medium {
    enum medium_kind kind;
    struct pixel_rect rect;
    double nearest_m;
    GLuint density; /* a cloud layer's field, or a volume's grid */

    const struct weather_layer *layer; /* fog and cloud layers */
    struct vec2 field_levels;          /* cloud layers; see cloud_field_levels() */

    const struct visible_instance *owner; /* volumes */
    const struct part *part;

    /* What sorts them, the weightiest first. */
    int layers_between; /* it and the eye */
    double order_m;
    int index;
};

/* `desc` has all but the program and the blend. A ray is cast for every `step_px` pixels each way, as far as
 * the texture of inverse ranges allows. False after a failure. */
bool medium_begin(const struct medium *medium, const struct render_context *context, struct draw_desc desc,
                  GLuint inverse_range, int step_px);

static inline bool weather_layer_is_shown(const struct weather_layer *layer)
{
    return layer->on && layer->coverage > 0.0 && layer->thickness_m > 0.0;
}

/* For a program that includes shaders/volumetrics/weather_layer.glsl. */
void weather_layer_set_uniforms(const struct weather_layer *layer, double eye_alt_m,
                                const struct gl_program *program);
