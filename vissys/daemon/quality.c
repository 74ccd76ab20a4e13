#include "vissys/daemon/quality.h"

static const double SMOOTHING_S = 1.0;
/* The scale rests until it is this far from right, and then moves until it is this near. */
static const double START_MOVING = 0.12, STOP_MOVING = 0.02;
static const double FALL_PER_S = 0.2, RISE_PER_S = 0.05, LARGEST_STEP = 0.04;
enum { WARM_UP_FRAMES = 1 }; /* the first includes compiling shaders */

void quality_count_frame(struct quality *quality, const struct frame_policy *policy, double work_s,
                         double scale)
{
    if (!policy->adaptive || !(work_s > 0.0 && scale > 0.0) || quality->frames++ < WARM_UP_FRAMES)
        return;
    double cost_s = work_s / (scale * scale), step_s = fmax(work_s, 1.0 / 60.0);
    if (quality->full_cost_s == 0.0)
        quality->full_cost_s = cost_s;
    /* One stall says little about the scene. */
    quality->full_cost_s =
        lerp(quality->full_cost_s, fmin(cost_s, 2.0 * quality->full_cost_s), fmin(step_s / SMOOTHING_S, 0.2));

    double ideal = sqrt(1.0 / policy->frame_rate_hz / quality->full_cost_s);
    double error = log(ideal / quality->scale);
    if (fabs(error) > START_MOVING ||
        ideal > 1.0 + STOP_MOVING) /* full resolution is worth even a small step */
        quality->heading = error > 0 ? 1 : -1;
    else if (error * quality->heading < STOP_MOVING)
        quality->heading = 0;
    if (quality->heading)
        quality->scale = clamp(clamp(ideal, quality->scale * (1.0 - fmin(FALL_PER_S * step_s, LARGEST_STEP)),
                                     quality->scale * (1.0 + fmin(RISE_PER_S * step_s, LARGEST_STEP))),
                               policy->min_scale, 1.0);
}
