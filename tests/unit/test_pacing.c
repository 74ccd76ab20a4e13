/* The pacer, the watchdog and adaptive quality, driven by made-up time. */
#include "tests/support/check.h"

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/base/vec.h"
#include "vissys/daemon/display/pacer.h"
#include "vissys/daemon/frames/quality.h"
#include "vissys/daemon/supervisor/idle_policy.h"
#include "vissys/daemon/supervisor/watchdog.h"

TEST(a_late_picture_costs_the_slots_that_it_overran)
{
    struct pacer pacer = {.period_ns = 10e6};
    assert_int_equal(pacer_finish(&pacer, pacer_plan(&pacer, 0), 4 * NS_PER_MS), 0);
    struct slot_plan plan = pacer_plan(&pacer, 4 * NS_PER_MS);
    assert_int_equal(plan.start_ns, 10 * NS_PER_MS);
    assert_int_equal(pacer_finish(&pacer, plan, 35 * NS_PER_MS), 2);
    assert_int_equal(pacer_plan(&pacer, 35 * NS_PER_MS).slot, 4);

    plan = pacer_plan(&pacer, 72 * NS_PER_MS); /* the loop itself was held up */
    assert_int_equal(plan.slot, 7);
    assert_int_equal(pacer_finish(&pacer, plan, 76 * NS_PER_MS), 3);
}

TEST(slots_do_not_drift_in_a_day)
{
    struct pacer pacer = {.period_ns = 1e9 / 60};
    assert_int_equal(pacer_slot_for_time(&pacer, 86400), 86400 * 60);
    assert_near((double)pacer_slot_start_ns(&pacer, 86400 * 60), 86400e9, 2);
}

TEST(a_change_of_rate_keeps_both_clocks_running)
{
    struct pacer pacer = {.period_ns = 10e6, .next_slot = 500};
    pacer_set_period(&pacer, 20e6);
    assert_int_equal(pacer_plan(&pacer, 0).start_ns, 5 * NS_PER_S);
    assert_near(pacer_scene_time_s(&pacer, 510), 5.2, 1e-9);
}

TEST(with_vsync_the_pose_is_read_late_and_the_slots_follow_the_display)
{
    const double display_period_ns = 1e9 / 59.94;
    struct pacer pacer = {.period_ns = 1e9 / 60, .late_latch = true};
    int64_t now_ns = 0, missed = 0;
    for (int i = 0; i < 3000; i++) {
        struct slot_plan plan = pacer_plan(&pacer, now_ns);
        int64_t drawn_ns = (plan.latch_ns > now_ns ? plan.latch_ns : now_ns) + 2 * NS_PER_MS;
        int64_t vblank_ns =
            (int64_t)(ceil(((double)drawn_ns - 5e6) / display_period_ns) * display_period_ns + 5e6);
        int64_t lost = pacer_finish(&pacer, plan, drawn_ns);
        pacer_align(&pacer, now_ns = vblank_ns);
        if (i > 200) {
            missed += lost;
            assert_in_range(vblank_ns - plan.latch_ns, 2 * NS_PER_MS, 12 * NS_PER_MS);
        }
    }
    assert_int_equal(missed, 0);
}

/* In tenths of a second. */
static int time_to_verdict(struct vital_signs growth)
{
    struct watchdog watchdog = {.patience_ns = NS_PER_S};
    struct vital_signs signs = {.frames = 1, .starved = growth.starved};
    watchdog_started(&watchdog, (struct vital_signs){0}, 0);
    for (int tenth = 0; tenth < 1000;
         tenth++, signs.heartbeat += growth.heartbeat, signs.cpu_ns += growth.cpu_ns)
        if (watchdog_finds_hung(&watchdog, signs, tenth * NS_PER_S / 10))
            return tenth;
    return -1;
}

TEST(slow_is_not_hung)
{
    assert_int_equal(time_to_verdict((struct vital_signs){0}), 11);
    assert_int_equal(time_to_verdict((struct vital_signs){.cpu_ns = 1}), 101);
    assert_int_equal(time_to_verdict((struct vital_signs){.starved = true}), 101);
    assert_int_equal(time_to_verdict((struct vital_signs){.heartbeat = 1}), -1);
}

TEST(a_starved_renderer_competes_until_its_frame_is_done)
{
    static const struct {
        int at_ms, frames, cpu_ms;
        bool idle_only;
    } story[] = {{500, 0, 400, false},  {600, 1, 500, true},   {800, 1, 600, true}, {900, 1, 601, true},
                 {1000, 1, 602, false}, {1200, 1, 700, false}, {1220, 2, 710, true}};
    struct idle_policy policy = {0};
    for (size_t i = 0; i < COUNT_OF(story); i++) {
        struct vital_signs signs = {.frames = (unsigned)story[i].frames,
                                    .cpu_ns = story[i].cpu_ms * NS_PER_MS};
        idle_policy_update(&policy, signs, story[i].at_ms * NS_PER_MS);
        assert_int_equal(policy.idle_only, story[i].idle_only);
    }
}

TEST(restarts_back_off_until_a_renderer_serves)
{
    struct watchdog watchdog = {.patience_ns = NS_PER_S};
    const int waits_ms[] = {0, 100, 200, 400, 800, 1600, 3200, 5000, 5000};
    for (int i = 0; i < 9; i++) {
        watchdog_started(&watchdog, (struct vital_signs){0}, 0);
        watchdog_ended(&watchdog, 0);
        assert_int_equal(watchdog.next_start_ns, waits_ms[i] * NS_PER_MS);
    }
    watchdog_started(&watchdog, (struct vital_signs){0}, 0);
    for (unsigned frame = 1; frame < 20; frame++)
        assert_false(watchdog_finds_hung(&watchdog, (struct vital_signs){.heartbeat = frame, .frames = frame},
                                         frame * 50 * NS_PER_MS));
    watchdog_ended(&watchdog, NS_PER_S);
    assert_int_equal(watchdog.next_start_ns, NS_PER_S);
}

/* Returns how often the scale turned round. */
static int fly(struct quality *quality, double full_cost_s, double seconds)
{
    const struct quality_goal goal = {.adaptive = true, .frame_rate_hz = 20, .min_scale = 0.5};
    uint64_t seed = 7;
    int reversals = 0;
    double trend = 0;
    while (seconds > 0) {
        double before = quality->scale,
               work_s = full_cost_s * before * before * random_between(&seed, 0.7, 1.3);
        quality_count_slot(quality, goal, fmax(work_s, 1.0 / 60), false);
        quality_count_frame(quality, work_s, before);
        assert_near(quality->scale / before, 1, 0.0401);
        reversals += (quality->scale - before) * trend < 0;
        trend = quality->scale != before ? quality->scale - before : trend;
        seconds -= fmax(work_s, 1.0 / 60);
    }
    return reversals;
}

TEST(quality_settles_without_pumping)
{
    struct quality quality = QUALITY_AT_START;
    assert_in_range(fly(&quality, 0.1, 120), 0, 1);
    assert_near(quality.scale, sqrt(0.05 / 0.1), 0.06);
    fly(&quality, 1.0, 20);
    assert_near(quality.scale, 0.5, 0);
    assert_in_range(fly(&quality, 0.045, 40), 0, 1);
    assert_near(quality.scale, 1, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_late_picture_costs_the_slots_that_it_overran),
        cmocka_unit_test(slots_do_not_drift_in_a_day),
        cmocka_unit_test(a_change_of_rate_keeps_both_clocks_running),
        cmocka_unit_test(with_vsync_the_pose_is_read_late_and_the_slots_follow_the_display),
        cmocka_unit_test(slow_is_not_hung),
        cmocka_unit_test(a_starved_renderer_competes_until_its_frame_is_done),
        cmocka_unit_test(restarts_back_off_until_a_renderer_serves),
        cmocka_unit_test(quality_settles_without_pumping),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
