#include "vissys/daemon/display/window_plan.h"

#include <stdio.h>

#include "vissys/base/text.h"

static const double RATE_TOLERANCE = 0.01;

bool rates_agree(double a_hz, double b_hz)
{
    return fabs(a_hz - b_hz) <= RATE_TOLERANCE * fmax(a_hz, b_hz);
}

static struct window_plan plan_alone(const struct channel_set *channels, int index, const char *connector)
{
    const struct output_desc *output = &channels->rig->outputs[channels->indices[index]];
    struct window_plan plan = {.area = {output->x_px, output->y_px, output->width_px, output->height_px},
                               .channels = 1u << index};
    snprintf(plan.connector, sizeof plan.connector, "%s", connector);
    if (output->placed)
        plan.kind = WINDOW_PLACED;
    else if (connector[0])
        plan.kind = WINDOW_FULLSCREEN;
    return plan;
}

static bool share_a_whole_edge(struct pixel_rect a, struct pixel_rect b, bool side_by_side)
{
    if (side_by_side)
        return a.y == b.y && a.height == b.height && (a.x + a.width == b.x || b.x + b.width == a.x);
    return a.x == b.x && a.width == b.width && (a.y + a.height == b.y || b.y + b.height == a.y);
}

/* One swap would hold the quicker of two displays back. */
static bool displays_suit(const struct window_plan *a, const struct window_plan *b,
                          struct window_limits limits)
{
    if (a->connector[0])
        return true;
    const struct connector *first = connector_under(limits.connectors, a->area);
    const struct connector *second = connector_under(limits.connectors, b->area);
    if (first == second)
        return true;
    return limits.may_span_connectors && (!first || !second || rates_agree(first->hz, second->hz));
}

static bool can_join(const struct window_plan *a, const struct window_plan *b, bool side_by_side,
                     struct window_limits limits)
{
    struct pixel_rect both = pixel_rect_union(a->area, b->area);
    return a->kind == WINDOW_PLACED && b->kind == WINDOW_PLACED && strcmp(a->connector, b->connector) == 0 &&
           share_a_whole_edge(a->area, b->area, side_by_side) && both.width <= limits.max_side_px &&
           both.height <= limits.max_side_px && displays_suit(a, b, limits);
}

static bool join_one_pair(struct window_plans *plans, bool side_by_side, struct window_limits limits)
{
    for (struct window_plan *a = plans->items; a < plans->items + plans->count; a++)
        for (struct window_plan *b = a + 1; b < plans->items + plans->count; b++) {
            if (!can_join(a, b, side_by_side, limits))
                continue;
            a->area = pixel_rect_union(a->area, b->area);
            a->channels |= b->channels;
            plans->count--;
            memmove(b, b + 1, (size_t)(plans->items + plans->count - b) * sizeof *b);
            return true;
        }
    return false;
}

static void write_title(struct window_plan *plan, const struct channel_set *channels)
{
    size_t used = 0;
    for (int i = 0; i < channels->count && used < sizeof plan->title; i++)
        if (plan->channels & 1u << i)
            used += (size_t)snprintf(plan->title + used, sizeof plan->title - used, "%s%s",
                                     used ? ", " : "vissys: ", channel_set_at(channels, i)->name);
    plan->title[text_valid_length(plan->title, strlen(plan->title))] = '\0';
}

void window_plans_make(struct window_plans *plans, const struct channel_set *channels,
                       const char *const *connectors, struct window_limits limits)
{
    plans->count = channels->count;
    for (int i = 0; i < channels->count; i++)
        plans->items[i] = plan_alone(channels, i, connectors[i]);
    while (join_one_pair(plans, true, limits) || join_one_pair(plans, false, limits)) /* rows first */
        continue;
    for (int i = 0; i < plans->count; i++)
        write_title(&plans->items[i], channels);
}

bool window_plans_match(const struct window_plan *a, const struct window_plan *b)
{
    return a->kind == b->kind && strcmp(a->title, b->title) == 0 && strcmp(a->connector, b->connector) == 0 &&
           (a->kind == WINDOW_FULLSCREEN || pixel_rects_equal(a->area, b->area));
}

struct pixel_rect window_plan_viewport(const struct window_plan *plan, const struct output_desc *output,
                                       int width_px, int height_px)
{
    if (plan->kind != WINDOW_PLACED)
        return (struct pixel_rect){0, 0, width_px, height_px};
    struct pixel_rect area = plan->area;
    int left = (output->x_px - area.x) * width_px / area.width;
    int right = (output->x_px + output->width_px - area.x) * width_px / area.width;
    int top = (output->y_px - area.y) * height_px / area.height;
    int bottom = (output->y_px + output->height_px - area.y) * height_px / area.height;
    return (struct pixel_rect){left, height_px - bottom, clamp_int(right - left, 1, width_px),
                               clamp_int(bottom - top, 1, height_px)};
}
