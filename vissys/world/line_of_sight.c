/* Rays against the solid parts of the instances, on the CPU: scenery_intersect() of scenery.h. */
#include "vissys/world/instance.h"

static bool passes_near(const struct scenery_ray *ray, const struct instance *instance, double max_range_m)
{
    struct vec3 centre = ecef_offset(ray->origin, instance->motion.pose.position);
    double nearest_m = clamp(vec3_dot(centre, ray->direction), 0.0, max_range_m);
    return vec3_length(vec3_along(centre, ray->direction, -nearest_m)) <= instance->radius_m;
}

/* Improves on *hit if it can. */
static bool intersect_instance(const struct scenery *scenery, const struct forms *forms,
                               const struct instance *instance, const struct scenery_ray *ray,
                               struct scenery_hit *hit)
{
    struct affine model_from_ray = affine_inverse(instance_transform(instance, ray->origin, MAT3_IDENTITY));
    struct vec3 direction = mat3_apply(model_from_ray.linear, ray->direction);
    bool found = false;
    for (int i = 0; i < instance->model->part_count; i++) {
        const struct part *part = &scenery->parts.items[instance->model->first_part + i];
        struct part_hit crossing;
        if (part->volume >= 0 || !part_intersect(forms, part, model_from_ray.offset, direction, &crossing) ||
            crossing.distance > hit->range_m)
            continue;
        *hit = (struct scenery_hit){crossing.distance,
                                    vec3_normalize(mat3_unapply(model_from_ray.linear, crossing.normal)),
                                    instance_colour(instance, part), instance->entity};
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
    for (int i = 0; i < instance_count(scenery, state); i++) {
        struct instance instance;
        if (!instance_at(scenery, state, i, &instance) || !passes_near(ray, &instance, hit.range_m))
            continue;
        if (instance.entity < 0 ||
            (instance.entity != ray->ignored_entity && instance.alpha >= ray->min_alpha))
            found |= intersect_instance(scenery, &forms, &instance, ray, &hit);
    }
    if (found)
        *out_hit = hit;
    return found;
}
