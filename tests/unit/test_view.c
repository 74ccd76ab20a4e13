#include "tests/support/check.h"

#include "channels/geometry/view.h"

static void assert_looks(const struct view *view, double x, double y, double azimuth_deg,
                         double elevation_deg)
{
    struct vec3 ray =
        view_direction(view, (struct vec2){(x + 0.5) / view->width_px, 1 - (y + 0.5) / view->height_px});
    assert_near(deg_from_rad(atan2(ray.x, ray.y)), azimuth_deg, 1e-4);
    assert_near(deg_from_rad(asin(ray.z)), elevation_deg, 1e-4);
}

TEST(frustum_matches_the_worked_numbers)
{
    struct frustum sides = {rad_from_deg(-30), rad_from_deg(35), rad_from_deg(-20), rad_from_deg(22)};
    struct view view = view_frustum(sides, 1920, 1200);
    view.rig_from_view =
        mat3_from_angles((struct angles){rad_from_deg(60), rad_from_deg(10), rad_from_deg(5)});
    assert_looks(&view, 0, 0, 29.2275, 30.4171);
    assert_looks(&view, 1500, 900, 81.6107, -1.6441);
}

TEST(both_paninis_match_the_worked_numbers)
{
    double fov = rad_from_deg(120), edge = tan(fov / 2);
    struct view views[] = {
        view_panini(fov, 1, 0, 1920, 1200),
        view_parabolic(fov, 1, 1 / (edge * edge), tan(fov / 4) / (edge * edge), 1920, 1200)};
    for (int i = 0; i < 2; i++) {
        assert_looks(&views[i], 0, 0, -59.9742, 28.4114);
        assert_looks(&views[i], 1500, 900, 36.0146, -18.1027);
    }
}

TEST(every_projection_inverts)
{
    uint64_t seed = 1;
    for (int i = 0; i < 4000; i++) {
        double fov = rad_from_deg(random_between(&seed, 30, 170)), edge = tan(fov / 2);
        double d = random_between(&seed, 0, 3), compression = random_between(&seed, 0, 1);
        struct view views[] = {
            view_frustum((struct frustum){-fov / 2, fov / 3, -0.2, 0.7}, 800, 500),
            view_panini(fov, d, compression, 800, 500),
            view_parabolic(fov, 1, 1 / (edge * edge), tan(fov / 4) / (edge * edge), 800, 500),
            view_fisheye(fov * 1.4, 500, 500)};
        struct view *view = &views[i % 4];
        view->rig_from_view = mat3_from_quat(quat_from_turn(vec3_scale(random_direction(&seed), 2)));
        struct vec2 uv, back = {0};
        uv.x = random_between(&seed, 0, 1);
        uv.y = random_between(&seed, 0, 1);
        assert_true(view_project(view, view_direction(view, uv), &back));
        assert_near(back.x, uv.x, 1e-9);
        assert_near(back.y, uv.y, 1e-9);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frustum_matches_the_worked_numbers),
        cmocka_unit_test(both_paninis_match_the_worked_numbers),
        cmocka_unit_test(every_projection_inverts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
