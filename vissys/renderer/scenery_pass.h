/* Draws the scenery over a finished landscape. GL lives here. */
#pragma once

#include "channels/geometry/view.h"
#include "terrain/draw/landscape.h"
#include "vissys/world/scenery.h"

struct movers;
struct scenery_pass;

/* For images up to the given size. The scenery must outlive it. */
struct scenery_pass *scenery_pass_create(const struct scenery *scenery, int max_width_px, int max_height_px,
                                         struct error *err);
void scenery_pass_destroy(struct scenery_pass **pass);

/* Once a frame, before its channels. The state must stay as it is until they are drawn. */
void scenery_pass_prepare(struct scenery_pass *pass, const struct world_state *state);

/* Updates the colour and 1 / range that landscape_draw() left in the target. The things that move most go to
 * `movers` instead, unless that is NULL. */
void scenery_pass_draw(struct scenery_pass *pass, const struct landscape *landscape, const struct view *view,
                       const struct camera *camera, const struct gl_target *target, struct movers *movers);

/* Shaders and buffers are made when a view first needs them. Fails if any could not be. */
bool scenery_pass_check(const struct scenery_pass *pass, struct error *err);
