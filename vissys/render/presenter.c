#include "vissys/render/presenter.h"

#include <stdlib.h>

#include "vissys/base/memory.h"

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
                              .range = what->range};
    for (int i = 0; i < what->frame->movers.count; i++) {
        const struct mover *mover = &what->frame->movers.items[i];
        if (!scenery_locate(what->rig->scene->scenery, what->state, mover->id, &present.movers[i]))
            present.movers[i] = mover->pose;
    }
    return present_draw(&present, err);
}

bool presenter_draw(struct presenter *presenter, const struct presentation *what, struct error *err)
{
    struct warp_draw draw = warp_draw_for(what);
    if (what->state->channels[what->channel].blank) {
        warp_draw_clear(&draw, GL_BLACK);
        return true;
    }
    return draw_frame(presenter, what, &draw, err);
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
