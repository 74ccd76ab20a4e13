/* Draws the solid parts of things into a layer: colour premultiplied by coverage, and 1 / range. */
#pragma once

#include "vissys/frame/movers.h"
#include "vissys/renderer/canvas.h"

struct solid_instance;

/* Start with all zeros. */
struct solid_pass {
    struct gl_target samples;
    GLuint depth, array, buffer;
    struct {
        LIST_OF(struct solid_instance) parts;
    } waiting[PART_KINDS], in_tile;
};

void solid_pass_finish(struct solid_pass *pass);

/* Queues the parts of a thing that are in view. False if it has no solid ones. */
bool solid_pass_add(struct solid_pass *pass, const struct canvas *canvas, const struct sighting *sighting);

/* Draws and forgets the queue, hidden by what the canvas's target holds. Only `out_rects` of the layer are
 * written. For movers they take in their whole rectangles; for others (NULL), the inverse range is negative
 * where an edge touches a pixel but misses its centre. */
void solid_pass_draw(struct solid_pass *pass, struct canvas *canvas, const struct gl_target *layer,
                     const struct mover_list *movers, struct rects *out_rects);
