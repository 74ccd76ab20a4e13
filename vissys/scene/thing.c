#include "vissys/scene/thing.h"

/* An object's ID is its index. */
enum { FIRST_ENTITY_ID = SCENERY_MAX_OBJECTS };

static struct thing object_at(const struct scenery *scenery, int index, double time_s)
{
    const struct object *object = &scenery->objects.items[index];
    struct path path = {.key_count = object->key_count, .keys = scenery->keys.items + object->first_key};
    return (struct thing){
        .id = (uint32_t)index,
        .entity = -1,
        .appearance = &object->appearance,
        .motion = path.key_count ? path_at(&path, time_s) : (struct motion){.pose = object->pose},
        .alpha = 1.0f,
    };
}

static struct thing entity_as_thing(const struct scenery *scenery, const struct entity *entity)
{
    const struct entity_type *type = scenery->entity_types.items;
    while (type->type >= 0 && type->type != entity->type)
        type++;
    return (struct thing){.id = FIRST_ENTITY_ID + (uint32_t)entity->id,
                          .entity = entity->id,
                          .appearance = &type->appearance,
                          .motion = entity->motion,
                          .alpha = entity->alpha};
}

bool thing_at(const struct scenery *scenery, const struct world_state *state, int index,
              struct thing *out_thing)
{
    int objects = scenery->objects.count;
    *out_thing = index < objects ? object_at(scenery, index, state->time_s)
                                 : entity_as_thing(scenery, &state->entities[index - objects]);
    if (out_thing->appearance->model < 0)
        return false;
    out_thing->model = &scenery->models.items[out_thing->appearance->model];
    out_thing->radius_m = out_thing->model->radius_m * out_thing->appearance->scale;
    return out_thing->model->part_count > 0;
}

struct affine thing_placement(const struct thing *thing, struct ecef origin, struct mat3 axes_from_ecef)
{
    double scale = thing->appearance->scale;
    struct affine placed = {mat3_mul(axes_from_ecef, mat3_from_quat(thing->motion.pose.ecef_from_body)),
                            mat3_apply(axes_from_ecef, ecef_offset(origin, thing->motion.pose.position))};
    return affine_mul(placed, affine_scaling(vec3(scale, scale, scale)));
}

bool scenery_locate(const struct scenery *scenery, const struct world_state *state, uint32_t id,
                    struct pose *out_pose)
{
    if (id < (uint32_t)scenery->objects.count) {
        *out_pose = object_at(scenery, (int)id, state->time_s).motion.pose;
        return true;
    }
    for (int i = 0; i < state->entity_count; i++)
        if (FIRST_ENTITY_ID + (uint32_t)state->entities[i].id == id) {
            *out_pose = state->entities[i].motion.pose;
            return true;
        }
    return false;
}

static bool passes_near(const struct scenery_ray *ray, const struct thing *thing, double max_range_m)
{
    struct vec3 centre = ecef_offset(ray->origin, thing->motion.pose.position);
    double nearest_m = clamp(vec3_dot(centre, ray->direction), 0.0, max_range_m);
    return vec3_length(vec3_along(centre, ray->direction, -nearest_m)) <= thing->radius_m;
}

/* Improves on *hit if it can. */
static bool intersect_thing(const struct scenery *scenery, const struct forms *forms,
                            const struct thing *thing, const struct scenery_ray *ray, struct scenery_hit *hit)
{
    struct affine model_from_ray = affine_inverse(thing_placement(thing, ray->origin, MAT3_IDENTITY));
    struct vec3 direction = mat3_apply(model_from_ray.linear, ray->direction);
    bool found = false;
    for (int i = 0; i < thing->model->part_count; i++) {
        const struct part *part = &scenery->parts.items[thing->model->first_part + i];
        struct part_hit crossing;
        if (part->volume >= 0 || !part_intersect(forms, part, model_from_ray.offset, direction, &crossing) ||
            crossing.distance > hit->range_m)
            continue;
        *hit = (struct scenery_hit){crossing.distance,
                                    vec3_normalize(mat3_unapply(model_from_ray.linear, crossing.normal)),
                                    thing_colour(thing, part), thing->entity};
        found = true;
    }
    return found;
}

bool scenery_intersect(const struct scenery *scenery, const struct world_state *state,
                       const struct scenery_ray *ray, struct scenery_hit *out_hit)
{
    struct forms forms = scenery_forms(scenery, state->time_s);
    struct scenery_hit hit = {.range_m = ray->max_range_m};
    bool found = false;
    for (int i = 0; i < thing_count(scenery, state); i++) {
        struct thing thing;
        if (!thing_at(scenery, state, i, &thing) || !passes_near(ray, &thing, hit.range_m))
            continue;
        if (thing.entity < 0 || (thing.entity != ray->ignored_entity && thing.alpha >= ray->min_alpha))
            found |= intersect_thing(scenery, &forms, &thing, ray, &hit);
    }
    if (found)
        *out_hit = hit;
    return found;
}
