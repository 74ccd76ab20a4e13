#include "tests/support/check.h"

#include "terrain/surface/surface.h"

static const struct geodetic CENTRE = {1.0, 0.3, 0};

static struct terrain *random_terrain(uint64_t *seed, int columns, int rows, double water_m)
{
    struct error err;
    struct elevation elevation = {
        columns, rows, allocate((size_t)columns * (size_t)rows, sizeof(float)),
        georeference_level(CENTRE, (struct vec2){(columns - 1) / 2.0, (rows - 1) / 2.0}, 60),
        .water_m = water_m};
    for (int i = 0; i < columns * rows; i++)
        elevation.heights_m[i] = (float)(random_between(seed, -60, 60) + 300 * sin(i % columns / 9.0));
    struct terrain *terrain = terrain_build(&elevation, &err);
    assert_ok(terrain, err);
    return terrain;
}

TEST(the_pyramid_is_conservative_and_tight)
{
    uint64_t seed = 1;
    for (int round = 0; round < 60; round++) {
        int columns = round < 4 ? 2 + round : (int)random_between(&seed, 2, 70),
            rows = (int)random_between(&seed, 2, 70);
        struct terrain *terrain = random_terrain(&seed, columns, rows, -INFINITY);
        const struct surface *surface = terrain->surface;
        for (int level = 1; level <= surface->top_level; level++)
            for (int cell = 0, across = level_cells(columns, level); cell < across * level_cells(rows, level);
                 cell++) {
                double highest_m = -INFINITY;
                for (int row = cell / across << level; row <= (cell / across + 1) << level && row < rows;
                     row++)
                    for (int column = cell % across << level;
                         column <= (cell % across + 1) << level && column < columns; column++)
                        highest_m = fmax(highest_m, terrain_row(terrain, row)[column]);
                assert_near(surface->base_m + surface->step_m * pyramid_row(terrain, level, 0)[cell],
                            highest_m + surface->step_m, surface->step_m);
            }
        terrain_destroy(&terrain);
    }
}

static double clearance_m(const struct terrain *terrain, struct ecef origin, struct vec3 direction,
                          double range_m)
{
    struct geodetic place = geodetic_from_ecef(ecef_moved(origin, vec3_scale(direction, range_m)));
    struct terrain_point ground;
    return terrain_at(terrain, place, &ground) ? place.alt_m - ground.height_m : NAN;
}

TEST(lines_of_sight_agree_with_a_plain_march_from_above_and_below)
{
    uint64_t seed = 2;
    int hits = 0;
    struct terrain *terrain = random_terrain(&seed, 201, 187, -150);
    for (int round = 0; round < 300; round++) {
        struct vec3 start = vec3_scale(random_direction(&seed), 600), aim = random_direction(&seed);
        struct ecef origin = ecef_from_tangent(CENTRE, start);
        struct vec3 direction =
            mat3_apply(ecef_from_enu_at(CENTRE), vec3_normalize(vec3(aim.x, aim.y, aim.z / 4)));
        double range_m = 4800, side = copysign(1, clearance_m(terrain, origin, direction, 0));
        bool hit = terrain_intersect(terrain, origin, direction, range_m, &range_m);
        for (int step = 0; 2.0 * step < range_m; step++)
            assert_true(side * clearance_m(terrain, origin, direction, 2.0 * step) > -0.01);
        if (hit)
            assert_near(clearance_m(terrain, origin, direction, range_m), 0, 0.01);
        hits += hit;
    }
    assert_in_range(hits, 100, 290);
    terrain_destroy(&terrain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pyramid_is_conservative_and_tight),
        cmocka_unit_test(lines_of_sight_agree_with_a_plain_march_from_above_and_below),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
