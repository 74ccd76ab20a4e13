/* The geometry of the answers. Entities are taken where the host last put them, not where they are drawn. */
#include "vissys/hosts/cigi_session.h"

enum material { MATERIAL_NONE, MATERIAL_GROUND, MATERIAL_WATER, MATERIAL_OBJECT };

/* A segment's end that lies on a surface is not hidden by it. */
static const double TOUCH_M = 0.01;

/* The point, with its entity's axes or else with east, north and up. False if the entity is unknown. */
static bool locate(const struct cigi *cigi, struct spot spot, struct pose *out_pose)
{
    if (spot.entity < 0) {
        *out_pose = pose_from_geodetic(geodetic_from_degrees(spot.at), (struct angles){0, 0, 0});
        return true;
    }
    int index = cigi_find_body(cigi, spot.entity);
    if (index == NO_BODY)
        return false;
    *out_pose = situation_body_at(cigi->situation, index, AS_STATED).pose;
    out_pose->position = pose_point(*out_pose, swap_axes(spot.at));
    return true;
}

static void probe_ground(const struct cigi *cigi, struct geodetic place, struct answer *answer)
{
    struct terrain_point ground;
    if (!terrain_at(cigi->terrain, place, &ground))
        return;
    answer->valid = true;
    answer->height_m = ground.height_m;
    answer->above_m = place.alt_m - ground.height_m;
    answer->normal_enu = ground.normal_enu;
    answer->material = ground.water ? MATERIAL_WATER : MATERIAL_GROUND;
}

static void answer_height(const struct cigi *cigi, struct spot spot, struct answer *answer)
{
    struct pose pose;
    if (spot.entity < 0)
        probe_ground(cigi, geodetic_from_degrees(spot.at), answer);
    else if (locate(cigi, spot, &pose))
        probe_ground(cigi, geodetic_from_ecef(pose.position), answer);
}

/* The ray starts at the minimum range. */
static bool aim(const struct cigi *cigi, const struct question *question, struct scenery_ray *out_ray)
{
    struct pose from, to;
    if (!locate(cigi, question->from, &from))
        return false;
    *out_ray = (struct scenery_ray){
        .origin = from.position, .ignored_entity = question->from.entity, .min_alpha = question->min_alpha};
    if (question->kind == ASK_VECTOR) {
        out_ray->direction =
            mat3_apply(mat3_from_quat(from.ecef_from_body), mat3_from_angles(question->bearing).y);
        out_ray->origin = ecef_moved(from.position, vec3_scale(out_ray->direction, question->min_range_m));
        out_ray->max_range_m = question->max_range_m - question->min_range_m;
        return true;
    }
    if (!locate(cigi, question->to, &to))
        return false;
    out_ray->direction = vec3_normalize(ecef_offset(from.position, to.position));
    out_ray->max_range_m = vec3_length(ecef_offset(from.position, to.position));
    return true;
}

static bool meets_scenery(struct cigi *cigi, const struct scenery_ray *ray, struct scenery_hit *out_hit)
{
    if (!cigi->targets_current)
        situation_list_entities(cigi->situation, AS_STATED, &cigi->targets);
    cigi->targets_current = true;
    return cigi->scenery && scenery_intersect(cigi->scenery, &cigi->targets, ray, out_hit);
}

/* Describes the first surface on the ray, and returns where that is; without one, the ray's end. */
static struct ecef trace(struct cigi *cigi, struct scenery_ray ray, struct answer *answer)
{
    struct scenery_hit hit;
    double range_m;
    bool on_ground = ray.max_range_m > 0.0 &&
                     terrain_intersect(cigi->terrain, ray.origin, ray.direction, ray.max_range_m, &range_m);
    ray.max_range_m = on_ground ? range_m : ray.max_range_m;
    bool on_thing = ray.max_range_m > 0.0 && meets_scenery(cigi, &ray, &hit);
    answer->range_m = on_thing ? hit.range_m : ray.max_range_m;

    struct ecef point = ecef_moved(ray.origin, vec3_scale(ray.direction, answer->range_m));
    struct geodetic place = geodetic_from_ecef(point);
    answer->point = vec3(deg_from_rad(place.lat_rad), deg_from_rad(place.lon_rad), place.alt_m);
    if (on_thing) {
        answer->entity = hit.entity;
        answer->colour = hit.colour;
        answer->material = MATERIAL_OBJECT;
        answer->normal_enu = mat3_unapply(ecef_from_enu_at(place), hit.normal);
    } else if (on_ground) {
        probe_ground(cigi, place, answer);
    }
    answer->valid = on_thing || on_ground;
    return point;
}

static bool is_buried(const struct cigi *cigi, struct ecef point)
{
    struct answer ground = {0};
    probe_ground(cigi, geodetic_from_ecef(point), &ground);
    return ground.above_m < -TOUCH_M;
}

static void answer_sight(struct cigi *cigi, const struct question *question, struct answer *answer)
{
    struct scenery_ray ray;
    if (!aim(cigi, question, &ray))
        return;
    struct ecef point = trace(cigi, ray, answer);
    answer->visible = question->kind == ASK_SEGMENT && answer->range_m >= ray.max_range_m - TOUCH_M &&
                      !is_buried(cigi, ray.origin);
    answer->range_m += question->min_range_m;
    answer->in_entity_axes = question->wants_entity_axes && answer->entity >= 0;
    if (answer->in_entity_axes) {
        struct pose hit =
            situation_body_at(cigi->situation, cigi_find_body(cigi, answer->entity), AS_STATED).pose;
        answer->point =
            swap_axes(mat3_unapply(mat3_from_quat(hit.ecef_from_body), ecef_offset(hit.position, point)));
    }
}

struct answer cigi_answer(struct cigi *cigi, const struct question *question)
{
    struct answer answer = {.kind = question->kind,
                            .id = question->id,
                            .extended = question->extended,
                            .host_frame = cigi->host_frame,
                            .entity = -1};
    if (question->impossible)
        return answer;
    if (question->kind == ASK_HAT || question->kind == ASK_HOT)
        answer_height(cigi, question->from, &answer);
    else
        answer_sight(cigi, question, &answer);
    return answer;
}
