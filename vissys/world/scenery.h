/* What stands in the world besides the ground: objects, models, volumes, airfields and lights. Like the
 * terrain it is one piece of shared memory, which never changes once it is read. */
#pragma once

#include "vissys/world/site.h"
#include "vissys/world/world_state.h"

struct scenery;

/* scenery_map() takes over the descriptor. */
int scenery_fd(const struct scenery *scenery);
struct scenery *scenery_map(int fd, struct error *err);
void scenery_destroy(struct scenery **scenery);

/* Of the models, volumes and height maps that the rig names, as they were read. With the rig's text it says
 * what is drawn. Nothing computed goes into it, since maths libraries differ in their last bits. */
uint64_t scenery_fingerprint(const struct scenery *scenery);

/* Such as "12 objects, 1 runway, 340 lights". Release with free(). */
char *scenery_describe(const struct scenery *scenery);

/* Where one of the movers of vissys/frame/movers.h is in this state. False if it is gone. Allocates nothing.
 */
bool scenery_locate(const struct scenery *scenery, const struct world_state *state, uint32_t id,
                    struct pose *out_pose);

struct scenery_ray {
    struct ecef origin;
    struct vec3 direction; /* a unit vector in ECEF axes */
    double max_range_m;
    int ignored_entity; /* an ID, or -1 */
    float min_alpha;    /* fainter entities are passed through */
};

struct scenery_hit {
    double range_m;
    struct vec3 normal; /* in ECEF axes */
    struct vec3 colour; /* 0..1 */
    int entity;         /* an ID, or -1 for one of the rig's objects */
};

/* The nearest solid surface on the ray. Any thread; allocates nothing. */
bool scenery_intersect(const struct scenery *scenery, const struct world_state *state,
                       const struct scenery_ray *ray, struct scenery_hit *out_hit);
