/* What turns the scene's linear light into one projector's signal, after the warp:
 *
 *     signal = (light * gain * alpha * (1 - beta) + beta) ^ (1 / gamma)
 */
#pragma once

#include "vissys/base/image.h"
#include "vissys/base/vec.h"

struct blend {
    /* Linear, over the projector's pixels and of any size. Without a map, alpha is 1 and beta is 0. */
    struct float_map alpha, beta;
    struct vec3 gain;
    double gamma;
    bool dither;
};
