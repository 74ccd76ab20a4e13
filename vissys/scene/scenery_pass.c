#include "vissys/scene/scenery_pass.h"

#include <stdlib.h>

#include "vissys/base/memory.h"

struct scenery_pass {
    const struct scenery *scenery;
};

struct scenery_pass *scenery_pass_create(const struct scenery *scenery, int max_width_px, int max_height_px,
                                         struct error *err)
{
    (void)max_width_px, (void)max_height_px, (void)err;
    struct scenery_pass *pass = allocate(1, sizeof *pass);
    pass->scenery = scenery;
    return pass;
}

void scenery_pass_destroy(struct scenery_pass **pass)
{
    free(*pass);
    *pass = NULL;
}

void scenery_pass_prepare(struct scenery_pass *pass, const struct world_state *state)
{
    (void)pass, (void)state;
}

void scenery_pass_draw(struct scenery_pass *pass, const struct landscape *landscape, const struct view *view,
                       const struct camera *camera, const struct gl_target *target, struct movers *movers)
{
    (void)pass, (void)landscape, (void)view, (void)camera, (void)target, (void)movers;
}
