/* The scenery on the CPU: rays, paths, entities, sharing, and where things fall in an image. */
#include <stdlib.h>
#include <unistd.h>

#include "tests/support/check.h"
#include "tests/support/scenery.h"
#include "vissys/renderer/cover.h"
#include "vissys/renderer/footprint.h"
#include "vissys/world/instance.h"

/* On the equator at longitude 0, so east, north and up are ECEF's y, z and x. */
static const struct site SITE = {0};

static struct vec3 in_ecef_axes(struct vec3 enu)
{
    return vec3(enu.z, enu.x, enu.y);
}

static struct scenery_ray ray_from(struct vec3 origin_enu, struct vec3 direction_enu)
{
    return (struct scenery_ray){ecef_from_tangent(SITE.origin, origin_enu),
                                in_ecef_axes(vec3_normalize(direction_enu)), 1e4, -1, 0.0f};
}

static struct world_state world;

static double positive_square(double x)
{
    return x > 0.0 ? x * x : 0.0;
}

static double ball(struct vec3 p, struct vec3 centre, double radius)
{
    return radius * radius - vec3_dot(vec3_sub(p, centre), vec3_sub(p, centre));
}

/* The form of the next test, a quarter of the way through its animation. */
static bool in_lumpy_form(struct vec3 p)
{
    double bump = ball(p, vec3(4, 0, 0), sqrt(3)) + positive_square(ball(p, vec3(4.5, 1, 0), 1));
    double dent = ball(p, vec3(0, 1, 4), 2) / 4.0;
    bool in_bore = hypot(p.y, p.z + 1.0) <= 1.0;
    return ball(p, vec3(0, 0, 0), 4) + positive_square(bump) - 30.0 * positive_square(dent) >= 0.0 &&
           fabs(p.x) <= 6 && fabs(p.y) <= 3.5 && !in_bore;
}

TEST(rays_meet_a_form_where_a_fine_march_does)
{
    struct scenery *scenery = scenery_from_text(
        &SITE, "{'objects': [{'type': 'difference', 'position': {'up': 0}, 'forms': ["
               "{'type': 'quadric', 'size': [12, 7, 12], 'coefficients': [-1,-1,-1,0,0,0,0,0,0,16], "
               "'perturbations': ["
               " {'coefficients': [-1,-1,-1,0,0,0,8,0,0,-13], 'perturbations': [{'position': [4.5, 1, "
               "0], 'size': 2}]},"
               " {'position': [0, 0, 4], 'size': 4, 'factor': -20, 'animation': {'period': 8, 'factor': "
               "-10, 'move': [0, 1, 0]}}]},"
               "{'type': 'cylinder', 'axis': 'x', 'size': [20, 2, 2], 'position': [0, 0, -1]}]}]}");
    world = (struct world_state){.time_s = 2.0};
    uint64_t seed = 1;
    int hits = 0;
    for (int i = 0; i < 1500; i++) {
        struct vec3 origin = vec3_scale(random_direction(&seed), i % 5 ? 9.0 : 2.0);
        struct vec3 direction = vec3_normalize(vec3_sub(vec3_scale(random_direction(&seed), 4.5), origin));
        double marched_m = 0.0;
        while (marched_m < 16.0 &&
               in_lumpy_form(vec3_along(origin, direction, marched_m)) == in_lumpy_form(origin))
            marched_m += 5e-4;
        struct scenery_ray ray = ray_from(origin, direction);
        struct scenery_hit hit;
        assert_int_equal(scenery_intersect(scenery, &world, &ray, &hit), marched_m < 16.0);
        if (marched_m < 16.0)
            assert_near(hit.range_m, marched_m, 6e-4), hits++;
    }
    assert_in_range(hits, 900, 1450);
    scenery_destroy(&scenery);
}

TEST(a_hit_tells_the_normal_the_colour_and_the_entity)
{
    struct scenery *scenery = scenery_from_text(
        &SITE,
        "{'models': {'egg': {'forms': [{'type': 'ellipsoid', 'size': [2, 4, 2]}]}},"
        " 'entity_types': {'7': {'model': 'egg', 'scale': 2, 'color': [1, 0, 0]}, 'default': null},"
        " 'objects': [{'type': 'volume', 'density': 'uniform', 'size': 9, 'position': {'east': -10}}]}");
    struct pose pose = pose_from_geodetic(SITE.origin, (struct angles){M_PI / 2, 0, 0});
    world = (struct world_state){.entity_count = 2,
                                 .entities = {{40, 8, 1.0f, {.pose = pose}}, {41, 7, 0.5f, {.pose = pose}}}};
    struct scenery_ray ray = ray_from(vec3(-20, 0, 1), vec3(1, 0, 0));
    struct scenery_hit hit;
    assert_true(scenery_intersect(scenery, &world, &ray, &hit));
    double x = -4.0 * sqrt(0.75); /* on x²/16 + z²/4 = 1 */
    assert_near(hit.range_m, 20.0 + x, 1e-5);
    assert_near(vec3_angle_rad(hit.normal, in_ecef_axes(vec3(x / 16.0, 0, 0.25))), 0.0, 1e-5);
    assert_near(hit.colour.x - hit.colour.y, 1.0, 1e-9);
    assert_int_equal(hit.entity, 41);

    struct scenery_ray ignoring = ray, choosy = ray, brief = ray;
    ignoring.ignored_entity = 41;
    choosy.min_alpha = 0.6f;
    brief.max_range_m = 16.0;
    assert_false(scenery_intersect(scenery, &world, &ignoring, &hit));
    assert_false(scenery_intersect(scenery, &world, &choosy, &hit));
    assert_false(scenery_intersect(scenery, &world, &brief, &hit));
    scenery_destroy(&scenery);
}

TEST(a_path_without_attitudes_steers_and_banks_its_model)
{
    /* Clockwise round a circle of 2 km at 100 m/s. */
    char *keys = string_format("%s", "");
    for (int i = 0; i <= 24; i++) {
        char *longer =
            string_format("%s%s{'time': %f, 'east': %f, 'north': %f, 'up': 500}", keys, i ? "," : "",
                          i * M_PI / 12 * 20, 2000 * sin(i * M_PI / 12), 2000 * cos(i * M_PI / 12));
        free(keys);
        keys = longer;
    }
    char *text = string_format("{'objects': [{'model': 'jet', 'path': [%s]}]}", keys);
    struct scenery *scenery = scenery_from_text(&SITE, text);
    for (int lap = 0; lap < 3; lap++) {
        world = (struct world_state){.time_s = (2.0 * lap + 0.3) * M_PI * 20};
        struct pose pose;
        assert_true(scenery_locate(scenery, &world, 0, &pose));
        assert_near(tangent_from_ecef(SITE.origin, pose.position).x, 2000 * sin(0.3 * M_PI), 2.0);
        assert_near(pose_attitude(pose).yaw_rad, 0.8 * M_PI, 0.01);
        assert_near(pose_attitude(pose).roll_rad, atan(100.0 * 100.0 / 2000.0 / 9.81), 0.03);
    }
    scenery_destroy(&scenery);
    free(text);
    free(keys);
}

TEST(equal_sceneries_have_equal_fingerprints_wherever_they_are_mapped)
{
    static const char TEXT[] =
        "{'objects': [{'model': 'tower', 'path': [{'up': 0}, {'time': 9, 'east': 90}]},"
        "{'type': 'volume', 'density': 'dust', 'size': 9, 'position': {'up': 9}}]}";
    struct error err;
    struct scenery *first = scenery_from_text(&SITE, TEXT), *other = scenery_from_text(&SITE, "{}"),
                   *second = scenery_from_text(&SITE, TEXT);
    struct scenery *mapped = scenery_map(dup(scenery_fd(second)), &err);
    assert_ok(mapped, err);
    assert_true(scenery_fingerprint(first) == scenery_fingerprint(mapped));
    assert_true(scenery_fingerprint(first) != scenery_fingerprint(other));
    assert_int_equal(mapped->objects.count, 2);
    scenery_destroy(&first);
    scenery_destroy(&second);
    scenery_destroy(&other);
    scenery_destroy(&mapped);
}

static double offset_along(struct vec2 point, struct vec2 centre, struct vec2 axis)
{
    return fabs((point.x - centre.x) * axis.x + (point.y - centre.y) * axis.y) /
           (axis.x * axis.x + axis.y * axis.y);
}

/* Returns whether the point is in the image. */
static bool assert_holds(const struct view *view, const struct footprint *footprint, struct vec3 point)
{
    struct vec2 uv;
    if (!view_project(view, point, &uv) || uv.x < 0 || uv.x >= 1 || uv.y < 0 || uv.y >= 1)
        return false;
    struct vec2 pixel = {uv.x * view->width_px, uv.y * view->height_px};
    struct cone cone = cone_of_image(view);
    assert_true(cone_meets_ball(&cone, point, 0.0));
    assert_true(pixel_rects_overlap(footprint->rect, (struct pixel_rect){(int)pixel.x, (int)pixel.y, 1, 1}));
    assert_true(offset_along(pixel, footprint->centre, footprint->along) <= 1.0);
    assert_true(offset_along(pixel, footprint->centre, footprint->across) <= 1.0);
    return true;
}

TEST(a_footprint_holds_all_of_its_box_and_little_else)
{
    const struct view views[] = {view_frustum((struct frustum){-1.0, 0.4, -0.3, 0.7}, 1600, 1200),
                                 view_panini(rad_from_deg(170), 1.0, 0.0, 1920, 1200),
                                 view_panini(rad_from_deg(140), 0.6, 0.8, 1920, 1200),
                                 view_fisheye(rad_from_deg(240), 1200, 1200)};
    uint64_t seed = 2;
    int seen = 0;

    for (int i = 0; i < 2000; i++) {
        const struct view *view = &views[i % 4];
        struct affine box = {
            {vec3_scale(random_direction(&seed), 5.0), random_direction(&seed), random_direction(&seed)},
            vec3_scale(random_direction(&seed), exp(random_between(&seed, 0.0, 7.0)))};
        struct footprint footprint = footprint_of_box(view, &box);
        for (int k = 0; k < 40; k++) {
            struct vec3 on_edge = vec3(random_between(&seed, -1, 1), k & 1 ? 1 : -1, k & 2 ? 1 : -1);
            seen += assert_holds(view, &footprint, k < 8 ? box_corner(&box, k) : affine_apply(&box, on_edge));
        }
        /* From 100 m, the box spans 8 degrees at most. */
        if (vec3_length(box.offset) > 100.0)
            assert_true(footprint.rect.width * footprint.rect.height < view->width_px * view->height_px / 25);
    }
    assert_true(seen > 20000);
}

TEST(a_cover_takes_each_pixel_of_its_rectangles_once)
{
    static unsigned char wanted[500][512], taken[500][512];
    struct cover cover = {.area = {0, 0, 512, 500}};
    uint64_t seed = 3;
    for (int i = 0; i < 40; i++) {
        struct pixel_rect rect = {(int)random_between(&seed, 0, 452), (int)random_between(&seed, 0, 440), 60,
                                  1 + i};
        rect = i ? rect : (struct pixel_rect){0, 499, 512, 1};
        cover_add(&cover, rect);
        for (int y = rect.y; y < rect.y + rect.height; y++)
            memset(&wanted[y][rect.x], 1, (size_t)rect.width);
    }
    for (struct pixel_rect rect; cover_take(&cover, &rect);)
        for (int i = 0; i < rect.width * rect.height; i++)
            taken[rect.y + i / rect.width][rect.x + i % rect.width]++;
    for (int i = 0; i < 500 * 512; i++)
        assert_in_range(taken[i / 512][i % 512], wanted[i / 512][i % 512], 1);
}

TEST(mip_levels_keep_the_mass_and_clearances_are_exact)
{
    uint8_t values[8][4][12] = {0};
    values[5][1][2] = 240;
    struct density density = {{12, 4, 8}, &values[0][0][0]};
    struct voxel voxels[384 + 48 + 6 + 1];
    assert_int_equal(density_pyramid_size(density.size), COUNT_OF(voxels));
    density_build_pyramid(&density, voxels);
    for (int i = 0; i < 384; i++)
        assert_int_equal(voxels[i].clearance, abs(i % 12 - 2) + abs(i / 12 % 4 - 1) + abs(i / 48 - 5));
    assert_int_equal(voxels[384 + 2 * 12 + 1].density, 240 / 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rays_meet_a_form_where_a_fine_march_does),
        cmocka_unit_test(a_hit_tells_the_normal_the_colour_and_the_entity),
        cmocka_unit_test(a_path_without_attitudes_steers_and_banks_its_model),
        cmocka_unit_test(equal_sceneries_have_equal_fingerprints_wherever_they_are_mapped),
        cmocka_unit_test(a_footprint_holds_all_of_its_box_and_little_else),
        cmocka_unit_test(a_cover_takes_each_pixel_of_its_rectangles_once),
        cmocka_unit_test(mip_levels_keep_the_mass_and_clearances_are_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
