#include "vissys/render/presenter.h"

#include <stdlib.h>

#include "vissys/base/memory.h"

bool scenery_locate(const struct scenery *, const struct world_state *, uint32_t id, struct pose *out_pose);

struct presenter {
    struct gl_program_cache programs;
};

struct presenter *presenter_create(struct error *err)
{
    (void)err;
    return allocate(1, sizeof(struct presenter));
}

void presenter_destroy(struct presenter **presenter)
{
    if (!*presenter)
        return;
    gl_program_cache_finish(&(*presenter)->programs);
    free(*presenter);
    *presenter = NULL;
}

static struct warp_draw warp_draw_for(const struct presentation *what)
{
    return (struct warp_draw){.target = what->target,
                              .viewport = what->viewport,
                              .view = rig_view(what->rig, what->channel, what->state),
                              .eye_m = what->state->eye_m,
                              .black_lift = what->state->black_lift};
}

static bool draw_frame(struct presenter *presenter, const struct presentation *what,
                       const struct warp_draw *draw, struct error *err)
{
    struct present present = {.programs = &presenter->programs,
                              .warp = what->warp,
                              .draw = *draw,
                              .frame = what->frame,
                              .mode = what->state->reprojection,
                              .eye = world_state_eye(what->state),
                              .output = what->output};
    for (int i = 0; i < what->frame->movers.count; i++) {
        const struct mover *mover = &what->frame->movers.items[i];
        if (!scenery_locate(what->rig->scene->scenery, what->state, mover->id, &present.movers[i]))
            present.movers[i] = mover->pose;
    }
    return present_draw(&present, err);
}

static void draw_alarm(const struct warp_draw *draw)
{
    static const float red[4] = {1, 0, 0, 1};
    struct pixel_rect all = draw->viewport.width ? draw->viewport : gl_target_rect(draw->target);
    int thickness = all.height / 40 + 1, left = all.x + all.width / 8, bottom = all.y + all.height / 8;
    int width = all.width * 3 / 4,
        height = all.height * 3 / 4; /* inset, since a screen seldom catches the edges */
    const struct pixel_rect sides[] = {{left, bottom, width, thickness},
                                       {left, bottom + height - thickness, width, thickness},
                                       {left, bottom, thickness, height},
                                       {left + width - thickness, bottom, thickness, height}};
    for (size_t i = 0; i < COUNT_OF(sides); i++)
        warp_draw_clear(&(struct warp_draw){.target = draw->target, .viewport = sides[i]}, red);
}

bool presenter_draw(struct presenter *presenter, const struct presentation *what, struct error *err)
{
    struct warp_draw draw = warp_draw_for(what);
    if (what->state->channels[what->channel].blank) {
        warp_draw_clear(&draw, GL_BLACK);
        return true;
    }
    if (!draw_frame(presenter, what, &draw, err))
        return false;
    if (what->alarm)
        draw_alarm(&draw);
    return true;
}

bool presenter_rehearse(struct presenter *presenter, const struct presentation *what, struct error *err)
{
    return present_rehearse(&(struct present){.programs = &presenter->programs,
                                              .warp = what->warp,
                                              .draw = warp_draw_for(what),
                                              .frame = what->frame,
                                              .mode = what->rig->policy.mode},
                            err);
}

bool presenter_draw_geometry(struct presenter *presenter, const struct presentation *what, int component,
                             struct error *err)
{
    struct warp_draw draw = warp_draw_for(what);
    struct warp_shader shader = {.cache = &presenter->programs, .fragment = "geometry_layer.frag"};
    const struct gl_program *program = warp_pass_begin(what->warp, &draw, &shader, err);
    if (!program)
        return false;
    gl_set_vec4(program, "u_pick", component == 0, component == 1, component == 2, component == 3);
    warp_pass_draw(what->warp);
    return true;
}
