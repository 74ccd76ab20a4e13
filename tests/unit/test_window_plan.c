/* Which windows a rig needs, and which of them sets the pace. */
#include "tests/support/check.h"

#include "vissys/base/memory.h"
#include "vissys/daemon/display/pacesetter.h"
#include "vissys/daemon/display/window_plan.h"

static const struct connector_list DISPLAYS = {3,
                                               {{.name = "DP-1", .area = {0, 0, 400, 400}, .hz = 60},
                                                {.name = "DP-2", .area = {400, 0, 400, 400}, .hz = 59.94},
                                                {.name = "HDMI-1", .area = {800, 0, 400, 400}, .hz = 30}}};
static const struct window_limits ROOMY = {&DISPLAYS, 4096, true};

static struct output_desc placed(int x, int y, int width, int height)
{
    return (struct output_desc){"", -1, true, x, y, width, height};
}

static struct window_plans plan(const struct output_desc *outputs, int count, struct window_limits limits)
{
    static struct display display;
    static struct rig rig = {.display = &display};
    struct channel_set channels = {&rig, count, {0}};
    const char *connectors[DISPLAY_MAX_CHANNELS] = {NULL};
    for (int i = 0; i < count; i++) {
        channels.indices[i] = i;
        rig.outputs[i] = outputs[i];
        connectors[i] = outputs[i].connector;
        display.channels[i].name[0] = (char)('a' + i);
    }
    struct window_plans plans;
    window_plans_make(&plans, &channels, connectors, limits);
    return plans;
}

TEST(a_grid_in_any_order_shares_one_window)
{
    uint64_t seed = 1;
    struct output_desc tiles[6];
    for (int i = 0; i < 6; i++)
        tiles[i] = placed(10 + i % 3 * 100, 20 + i / 3 * 50, 100, 50);
    for (int round = 0; round < 200; round++) {
        int other = (int)random_between(&seed, 0, 6);
        struct output_desc first = tiles[0];
        tiles[0] = tiles[other];
        tiles[other] = first;
        struct window_plans plans = plan(tiles, 6, ROOMY);
        assert_int_equal(plans.count, 1);
        assert_int_equal(plans.items[0].channels, 0x3f);
        assert_true(pixel_rects_equal(plans.items[0].area, (struct pixel_rect){10, 20, 300, 100}));
    }
}

TEST(a_part_counts_from_the_bottom_and_grows_with_the_framebuffer)
{
    struct output_desc tiles[] = {placed(10, 20, 100, 30), placed(10, 50, 100, 70)};
    struct window_plans plans = plan(tiles, 2, ROOMY);
    assert_string_equal(plans.items[0].title, "vissys: a, b");
    assert_true(pixel_rects_equal(window_plan_viewport(plans.items, &tiles[0], 200, 200),
                                  (struct pixel_rect){0, 140, 200, 60}));
    assert_true(pixel_rects_equal(window_plan_viewport(plans.items, &tiles[1], 100, 100),
                                  (struct pixel_rect){0, 0, 100, 70}));
}

TEST(what_leaves_a_gap_or_overlaps_stays_apart)
{
    const struct output_desc neighbours[] = {placed(101, 0, 100, 50),
                                             placed(99, 0, 100, 50),
                                             placed(100, 1, 100, 50),
                                             placed(100, 0, 100, 51),
                                             {"DP-2", -1, true, 100, 0, 100, 50},
                                             {"", -1, false, 100, 0, 100, 50}};
    for (size_t i = 0; i < COUNT_OF(neighbours); i++)
        assert_int_equal(plan((struct output_desc[]){placed(0, 0, 100, 50), neighbours[i]}, 2, ROOMY).count,
                         2);
}

TEST(a_window_spans_only_displays_that_refresh_alike_and_fits_the_device)
{
    struct output_desc row[] = {placed(0, 0, 400, 400), placed(400, 0, 400, 400), placed(800, 0, 400, 400)};
    struct window_plans plans = plan(row, 3, ROOMY);
    assert_int_equal(plans.count, 2);
    assert_int_equal(plans.items[0].channels, 3);
    assert_int_equal(plan(row, 3, (struct window_limits){&DISPLAYS, 799, true}).count, 3);
    assert_int_equal(plan(row, 3, (struct window_limits){&DISPLAYS, 4096, false}).count, 3);
}

TEST(projectors_set_the_pace_however_many_monitors_there_are)
{
    const struct pace_candidate hall[] = {{0, 144, false}, {1, 144, false},  {2, 144, false},
                                          {3, 50, true},   {4, 59.94, true}, {5, 60, true}};
    assert_int_equal(pacesetter_choose(hall, 6, 144, -1), 4);
    assert_int_equal(pacesetter_choose(hall, 6, 0, 5), 5);
    assert_int_equal(pacesetter_choose(hall, 4, 0, 0), 3);
}

TEST(among_monitors_the_rate_of_the_rig_wins_then_the_commonest_then_the_quickest)
{
    const struct pace_candidate desk[] = {{0, 30, false}, {1, 120, false}, {2, 60, false}, {3, 60, false}};
    assert_int_equal(pacesetter_choose(desk, 4, 30, 2), 0);
    assert_int_equal(pacesetter_choose(desk, 4, 0, 0), 2);
    assert_int_equal(pacesetter_choose(desk, 3, 0, 0), 1);
    assert_int_equal(pacesetter_choose(desk, 0, 0, 0), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_grid_in_any_order_shares_one_window),
        cmocka_unit_test(a_part_counts_from_the_bottom_and_grows_with_the_framebuffer),
        cmocka_unit_test(what_leaves_a_gap_or_overlaps_stays_apart),
        cmocka_unit_test(a_window_spans_only_displays_that_refresh_alike_and_fits_the_device),
        cmocka_unit_test(projectors_set_the_pace_however_many_monitors_there_are),
        cmocka_unit_test(among_monitors_the_rate_of_the_rig_wins_then_the_commonest_then_the_quickest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
