/* Swapchains, their clocks and the slot timer, driven as the frame loop drives them, against simulated
 * displays on made-up time. */
#include "tests/support/check.h"

#include <sys/param.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/swap_probe.h"
#include "vissys/daemon/slot_timer.h"

enum { MAX_DISPLAYS = 4, REMEMBERED = 8, SETTLED_AFTER = 30 };
static const int64_t START_NS = 100 * NS_PER_S, DRAW_NS = NS_PER_MS / 2;
static const double NTSC_HZ = 60000.0 / 1001;

/* Shows queued pictures in order, one a refresh. */
struct simulated_display {
    double mode_hz, real_hz, phase;
    int64_t late_picture; /* which goes up a refresh late */
    int64_t pictures, shown_at[REMEMBERED];

    /* From picture SETTLED_AFTER on. */
    int64_t queued_behind, empty_refreshes, longest_wait_ns;
    int64_t first_refresh, recorded[SLOT_KIND_COUNT];
    struct swapchain chain;
};

static struct simulated_display display_of(double mode_hz, double real_hz, double phase, int64_t late_picture)
{
    return (struct simulated_display){
        .mode_hz = mode_hz, .real_hz = real_hz, .phase = phase, .late_picture = late_picture};
}

static int64_t refresh_at(const struct simulated_display *display, int64_t time_ns)
{
    return (int64_t)floor((double)time_ns * 1e-9 * display->real_hz - display->phase);
}

static int64_t time_of_ns(const struct simulated_display *display, int64_t refresh)
{
    return (int64_t)ceil(((double)refresh + display->phase) / display->real_hz * 1e9) + 1;
}

static int waiting_at(const struct simulated_display *display, int64_t time_ns)
{
    int count = 0;
    int64_t refresh = refresh_at(display, time_ns);
    for (int i = 0; i < REMEMBERED; i++)
        count += display->shown_at[i] > refresh;
    return count;
}

static void queue_picture(struct simulated_display *display, int64_t now_ns)
{
    int64_t last = display->shown_at[display->pictures++ % REMEMBERED];
    int64_t shown = MAX(refresh_at(display, now_ns), last) + 1 + (display->pictures == display->late_picture);
    if (display->pictures == 1)
        display->first_refresh = shown;
    if (display->pictures >= SETTLED_AFTER) {
        display->queued_behind += waiting_at(display, now_ns) > 0;
        display->empty_refreshes += shown - last - 1;
        display->longest_wait_ns = MAX(display->longest_wait_ns, time_of_ns(display, shown) - now_ns);
    }
    display->shown_at[display->pictures % REMEMBERED] = shown;
}

static int64_t wait_for_buffer(const struct simulated_display *display, int depth, int64_t now_ns)
{
    while (waiting_at(display, now_ns) > depth)
        now_ns = time_of_ns(display, refresh_at(display, now_ns) + 1);
    return now_ns;
}

/* The first display sets the pace. */
struct hall {
    enum swap_feedback feedback;
    int64_t host_wait_ns;
    struct simulated_display displays[MAX_DISPLAYS];
    int count;
    struct slot_timer timer;
    int64_t now_ns, missed_slots, pacesetter_drawn_alone;
};

static void poll_display(const struct hall *hall, struct simulated_display *display)
{
    int64_t refresh = refresh_at(display, hall->now_ns);
    int64_t whole_microseconds_ns = time_of_ns(display, refresh) / 1000 * 1000;
    if (hall->feedback == FEEDBACK_COUNTERS)
        swapchain_read_counters(
            &display->chain, (struct swap_counters){whole_microseconds_ns, refresh,
                                                    display->pictures - waiting_at(display, hall->now_ns)});
    swapchain_note_poll(&display->chain, hall->now_ns);
    for (struct refresh_record record; swapchain_take_record(&display->chain, hall->now_ns, &record);)
        display->recorded[record.picture.kind] += record.count;
}

static void submit(struct hall *hall, struct simulated_display *display)
{
    swapchain_submit(&display->chain, (struct picture_note){SLOT_FRESH, 0}, hall->now_ns);
    queue_picture(display, hall->now_ns);
}

static void pass_time(struct hall *hall, int64_t until_ns)
{
    while (hall->now_ns < until_ns) {
        int64_t wake_ns = until_ns;
        for (struct simulated_display *display = hall->displays; display < hall->displays + hall->count;
             display++) {
            if (swapchain_due_ns(&display->chain) <= hall->now_ns)
                poll_display(hall, display);
            if (swapchain_claim_due(&display->chain, hall->now_ns)) {
                hall->now_ns += DRAW_NS;
                hall->pacesetter_drawn_alone +=
                    display == hall->displays && display->pictures >= SETTLED_AFTER;
                submit(hall, display);
            }
            wake_ns = MIN(wake_ns, swapchain_due_ns(&display->chain));
        }
        hall->now_ns = MAX(hall->now_ns, wake_ns);
    }
}

static void run_slot(struct hall *hall)
{
    static const struct rig rig = {.refresh_hz = 60};
    slot_timer_follow_display(&hall->timer, &rig, &hall->displays[0].chain);
    struct slot_plan plan = pacer_plan(&hall->timer.pacer, hall->now_ns);
    pass_time(hall, plan.latch_ns);
    bool ready[MAX_DISPLAYS] = {false};
    for (int i = 0; i < hall->count; i++) {
        poll_display(hall, &hall->displays[i]);
        ready[i] = swapchain_is_ready(&hall->displays[i].chain, hall->now_ns);
    }
    hall->now_ns += DRAW_NS;
    hall->missed_slots += pacer_finish(&hall->timer.pacer, plan, hall->now_ns);
    for (int i = 0; i < hall->count; i++) {
        swapchain_set_pace(&hall->displays[i].chain, slot_timer_pace(&hall->timer));
        if (ready[i])
            submit(hall, &hall->displays[i]);
    }
    for (int i = 0; i < hall->count; i++) {
        int64_t start_ns = hall->now_ns;
        if (ready[i])
            hall->now_ns = wait_for_buffer(&hall->displays[i], 1, start_ns);
        swapchain_time_call(&hall->displays[i].chain, start_ns, hall->now_ns);
    }
}

static void run(struct hall *hall, double seconds)
{
    slot_timer_init(&hall->timer, false, CLUSTER_NONE, hall->host_wait_ns);
    hall->timer.pacer.origin_ns = hall->now_ns = START_NS;
    for (; hall->count < MAX_DISPLAYS && hall->displays[hall->count].real_hz > 0; hall->count++) {
        struct simulated_display *display = &hall->displays[hall->count];
        swapchain_init(&display->chain, hall->feedback, display->mode_hz);
        swapchain_set_queue_depth(&display->chain, 1);
        poll_display(hall, display);
        if (hall->feedback == FEEDBACK_BLOCKING)
            swapchain_blocked_until(&display->chain, time_of_ns(display, refresh_at(display, START_NS) - 1));
    }
    while (hall->now_ns < START_NS + llround(seconds * 1e9))
        run_slot(hall);
}

static void assert_one_picture_a_refresh(const struct simulated_display *display, double seconds)
{
    assert_int_equal(display->queued_behind, 0);
    assert_int_equal(display->empty_refreshes, 0);
    assert_near((double)display->pictures, display->real_hz * seconds, 6);
    assert_true((double)display->longest_wait_ns <= 1e9 / display->real_hz);
}

TEST(an_hour_of_displays_that_drift_through_each_other_loses_no_refresh)
{
    /* No crystal is exact: these are 40 and 70 parts in a million off, so the phases meet some 20 times. */
    struct hall hall = {.feedback = FEEDBACK_COUNTERS,
                        .displays = {display_of(NTSC_HZ, NTSC_HZ * 1.00004, 0.3, 0),
                                     display_of(NTSC_HZ, NTSC_HZ * 0.99993, 0.8, 0)}};
    run(&hall, 3600);
    assert_one_picture_a_refresh(&hall.displays[0], 3600);
    assert_one_picture_a_refresh(&hall.displays[1], 3600);
    assert_near(pacer_scene_time_s(&hall.timer.pacer, hall.timer.pacer.next_slot), 3600, 0.05);
    assert_in_range(hall.displays[0].longest_wait_ns, 0, 4 * NS_PER_MS); /* the pose is read late */
    assert_int_equal(hall.missed_slots + hall.pacesetter_drawn_alone, 0);
}

TEST(slower_and_quicker_monitors_keep_their_own_rates)
{
    const double rates[] = {50, NTSC_HZ, 120};
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        double hz = rates[i];
        struct hall hall = {.feedback = FEEDBACK_COUNTERS,
                            .displays = {display_of(hz, hz, 0.1, 0), display_of(hz, hz, 0.7, 0),
                                         display_of(30, 29.97, 0, 0), display_of(144, 143.9, 0.5, 0)}};
        run(&hall, 60);
        assert_near(hall.timer.refresh_hz, hz, 0);
        for (int display = 0; display < hall.count; display++)
            assert_one_picture_a_refresh(&hall.displays[display], 60);
    }
}

TEST(a_rate_that_the_mode_hides_or_misstates_is_learnt)
{
    for (int mode_hz = 0; mode_hz <= 60; mode_hz += 60) {
        struct hall hall = {.feedback = FEEDBACK_COUNTERS, .displays = {display_of(mode_hz, 50, 0.4, 0)}};
        run(&hall, 10);
        assert_near(hall.timer.refresh_hz, 50, 0.01);
        assert_one_picture_a_refresh(&hall.displays[0], 10);
    }
}

TEST(a_long_wait_for_the_host_does_not_have_the_picture_drawn_without_it)
{
    struct hall hall = {
        .feedback = FEEDBACK_COUNTERS, .host_wait_ns = 6500000, .displays = {display_of(120, 120, 0, 0)}};
    run(&hall, 5);
    assert_one_picture_a_refresh(&hall.displays[0], 5);
    assert_int_equal(hall.pacesetter_drawn_alone, 0);
}

TEST(a_late_blank_costs_one_refresh_and_the_records_say_so)
{
    const int64_t late_pictures[] = {2, 200};
    for (size_t i = 0; i < COUNT_OF(late_pictures); i++) {
        struct hall hall = {.feedback = FEEDBACK_COUNTERS,
                            .displays = {display_of(120, 120, 0.5, late_pictures[i])}};
        run(&hall, 5);
        const struct simulated_display *display = &hall.displays[0];
        assert_int_equal(display->queued_behind, 0);
        assert_int_equal(display->recorded[SLOT_FRESH], display->pictures - 1); /* the last is on its way */
        assert_int_equal(display->recorded[SLOT_MISSED], 1);
        assert_int_equal(display->shown_at[display->pictures % REMEMBERED] - display->first_refresh,
                         display->pictures);
    }
}

TEST(with_no_word_from_the_driver_a_full_queue_is_drained)
{
    const double rates[] = {25, 50, NTSC_HZ, 120};
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        double hz = rates[i];
        struct hall hall = {.feedback = FEEDBACK_BLOCKING,
                            .displays = {display_of(hz, hz, 0.2, 100), display_of(hz, hz, 0.2, 150)}};
        run(&hall, 60);
        for (int display = 0; display < hall.count; display++) {
            assert_int_equal(hall.displays[display].queued_behind, 1);
            assert_int_equal(hall.displays[display].empty_refreshes, 1);
        }
    }
}

TEST(with_no_word_from_the_driver_a_slower_monitor_costs_the_projector_nothing)
{
    struct hall hall = {.feedback = FEEDBACK_BLOCKING,
                        .displays = {display_of(60, 60, 0.2, 0), display_of(50, 50, 0.9, 0)}};
    run(&hall, 120);
    assert_one_picture_a_refresh(&hall.displays[0], 120);
    assert_near((double)hall.displays[1].pictures, 50 * 120, 50 * 120 * 0.02);
    assert_true(hall.displays[1].queued_behind < hall.displays[1].pictures / 20);
}

TEST(a_display_that_stands_still_gets_no_second_picture_but_a_lost_one_is_replaced)
{
    struct swapchain chain;
    swapchain_init(&chain, FEEDBACK_COUNTERS, 50);
    swapchain_read_counters(&chain, (struct swap_counters){START_NS, 1000, 0});
    swapchain_submit(&chain, (struct picture_note){SLOT_FRESH, 0}, START_NS + NS_PER_MS);
    int64_t later_ns = START_NS + 10 * NS_PER_S;
    swapchain_read_counters(&chain, (struct swap_counters){START_NS, 1000, 0});
    swapchain_note_poll(&chain, later_ns);
    assert_true(swapchain_is_stalled(&chain));
    assert_false(swapchain_is_ready(&chain, later_ns));
    swapchain_read_counters(&chain, (struct swap_counters){later_ns, 1500, 0});
    assert_true(swapchain_is_ready(&chain, later_ns));
}

TEST(word_that_comes_too_late_does_not_count_a_refresh_twice)
{
    const int64_t period_ns = 20 * NS_PER_MS;
    struct swapchain chain;
    swapchain_init(&chain, FEEDBACK_COMPOSITOR, 50);
    swapchain_released(&chain, START_NS);
    int64_t counted = 0;
    uint64_t serial = swapchain_submit(&chain, (struct picture_note){SLOT_FRESH, 0}, START_NS + NS_PER_MS);
    for (struct refresh_record record; swapchain_take_record(&chain, START_NS + 10 * period_ns, &record);)
        counted += record.count;
    swapchain_shown(&chain, serial, START_NS + period_ns);
    serial = swapchain_submit(&chain, (struct picture_note){SLOT_FRESH, 0}, START_NS + 10 * period_ns);
    swapchain_shown(&chain, serial, START_NS + 11 * period_ns);
    for (struct refresh_record record; swapchain_take_record(&chain, START_NS + 11 * period_ns, &record);)
        counted += record.count;
    assert_int_equal(counted, 11);
}

TEST(late_pictures_between_refreshes_are_not_taken_for_a_quicker_display)
{
    struct refresh_clock clock = refresh_clock_make(25);
    for (int i = 0; i < 10; i++)
        refresh_clock_observe(&clock, START_NS + 71 * NS_PER_MS * i, 0);
    assert_true(refresh_clock_is_settled(&clock));
    assert_near(refresh_clock_hz(&clock), 25, 0);
}

TEST(the_clock_ignores_one_stray_refresh_and_follows_a_new_phase)
{
    const int64_t period_ns = 20 * NS_PER_MS, shift_ns = 9 * NS_PER_MS;
    struct refresh_clock clock = refresh_clock_make(50);
    for (int64_t i = 0; i < 60; i++) {
        int64_t seen_ns = START_NS + i * period_ns + (i == 20 || i >= 40 ? shift_ns : 0);
        refresh_clock_observe(&clock, seen_ns, 0);
        int64_t true_ns = START_NS + (i + 1) * period_ns + (i >= 40 ? shift_ns : 0);
        if (i < 40 || i > 42)
            assert_near((double)(refresh_clock_next_ns(&clock, true_ns - period_ns / 2) - true_ns), 0, 2e6);
    }
    assert_near(clock.period_ns, 20e6, 1);
}

struct probed_driver {
    struct simulated_display display; /* with no rate, swaps do not wait for it */
    int depth;
    double slowest_swap_ns, quickest_swap_ns;
    uint64_t seed;
    int64_t now_ns;
};

static int64_t swap_for_probe(void *context, int64_t start_ns)
{
    struct probed_driver *driver = context;
    driver->now_ns =
        MAX(driver->now_ns, start_ns) +
        llround(random_between(&driver->seed, driver->quickest_swap_ns, driver->slowest_swap_ns));
    if (driver->display.real_hz > 0) {
        queue_picture(&driver->display, driver->now_ns);
        driver->now_ns = wait_for_buffer(&driver->display, driver->depth, driver->now_ns);
    }
    return driver->now_ns;
}

TEST(the_probe_finds_rate_and_queue_whichever_blank_is_late)
{
    const double rates[] = {50, NTSC_HZ, 120};
    for (size_t i = 0; i < COUNT_OF(rates); i++)
        for (int depth = 0; depth <= 2; depth++)
            for (int late = 0; late < 25; late++) {
                struct probed_driver driver = {
                    display_of(0, rates[i], 0.3, late), depth, 3e5, 1e5, 1, START_NS};
                struct swap_behaviour found = swap_probe_run(&(struct swap_probe){swap_for_probe, &driver});
                assert_true(found.waits);
                assert_int_equal(found.queue_depth, depth);
                assert_near(1e9 / found.period_ns, rates[i], 1e-3);
            }
}

TEST(the_probe_does_not_take_slow_swaps_for_vsync)
{
    int mistakes = 0;
    for (uint64_t seed = 1; seed <= 1000; seed++) {
        struct probed_driver driver = {.slowest_swap_ns = 13e6, .quickest_swap_ns = 7e6, .seed = seed};
        mistakes += swap_probe_run(&(struct swap_probe){swap_for_probe, &driver}).waits;
    }
    assert_in_range(mistakes, 0, 5); /* swaps that jitter this much can fall on a beat by chance */
}

TEST(without_vsync_slots_take_the_rate_of_the_leader_the_rig_or_the_display_in_that_order)
{
    struct swapchain display;
    swapchain_init(&display, FEEDBACK_NONE, 50);
    struct slot_timer timer;
    slot_timer_init(&timer, false, CLUSTER_FOLLOWER, 0);
    static struct rig rig = {.refresh_hz = 60};
    slot_timer_follow_display(&timer, &rig, NULL);
    assert_near(timer.refresh_hz, 60, 0);
    slot_timer_follow_display(&timer, &rig, &display);
    assert_near(timer.refresh_hz, 50, 0);
    rig.states_refresh_hz = true;
    slot_timer_follow_display(&timer, &rig, &display);
    assert_near(timer.refresh_hz, 60, 0);
    slot_timer_follow_leader(&timer, (struct leader_word){.is_new = true, .hz = 120});
    slot_timer_follow_display(&timer, &rig, &display);
    assert_near(timer.pacer.period_ns, 1e9 / 120, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_hour_of_displays_that_drift_through_each_other_loses_no_refresh),
        cmocka_unit_test(slower_and_quicker_monitors_keep_their_own_rates),
        cmocka_unit_test(a_rate_that_the_mode_hides_or_misstates_is_learnt),
        cmocka_unit_test(a_long_wait_for_the_host_does_not_have_the_picture_drawn_without_it),
        cmocka_unit_test(a_late_blank_costs_one_refresh_and_the_records_say_so),
        cmocka_unit_test(with_no_word_from_the_driver_a_full_queue_is_drained),
        cmocka_unit_test(with_no_word_from_the_driver_a_slower_monitor_costs_the_projector_nothing),
        cmocka_unit_test(a_display_that_stands_still_gets_no_second_picture_but_a_lost_one_is_replaced),
        cmocka_unit_test(word_that_comes_too_late_does_not_count_a_refresh_twice),
        cmocka_unit_test(late_pictures_between_refreshes_are_not_taken_for_a_quicker_display),
        cmocka_unit_test(the_clock_ignores_one_stray_refresh_and_follows_a_new_phase),
        cmocka_unit_test(the_probe_finds_rate_and_queue_whichever_blank_is_late),
        cmocka_unit_test(the_probe_does_not_take_slow_swaps_for_vsync),
        cmocka_unit_test(
            without_vsync_slots_take_the_rate_of_the_leader_the_rig_or_the_display_in_that_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
