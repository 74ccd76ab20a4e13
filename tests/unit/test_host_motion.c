/* Hosts fly known figures over a bad network, and what a 60 Hz display would show is held against the truth.
 */
#include <stdlib.h>

#include "tests/support/check.h"
#include "tests/support/test_host.h"
#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/hosts/native_fdm/session.h"

static const double SPEED_M_S = 100.0, TURN_RAD_S = 0.3, START_S = 100.0, SETTLE_S = 1.0, END_S = 23.0;
static const double DELAY_S = 0.004, LEAD_S = 0.016, REFRESH_S = 1.0 / 60;

enum dialect { STAMPED, UNSTAMPED, FLIGHTGEAR };

struct message {
    int number;
    double arrival_s;
};

/* A level turn through north, or a loop through both verticals. */
static struct pose figure(bool loop, double time_s)
{
    double turned = TURN_RAD_S * time_s - 1.0, radius_m = SPEED_M_S / TURN_RAD_S;
    double aside_m = radius_m * (1 - cos(turned)), ahead_m = radius_m * sin(turned);
    struct geodetic origin = {0.7, 0.1, 2000};
    struct mat3 attitude = mat3_from_angles((struct angles){loop ? 0 : turned, loop ? turned : 0, 0});
    return (struct pose){ecef_from_tangent(origin, vec3(loop ? 0 : aside_m, ahead_m, loop ? aside_m : 0)),
                         quat_from_mat3(mat3_mul(ecef_from_enu_at(origin), attitude))};
}

static int by_arrival(const void *a, const void *b)
{
    return ((const struct message *)a)->arrival_s > ((const struct message *)b)->arrival_s ? 1 : -1;
}

/* Up to 8 ms of jitter, which also reorders a fast host, and 5% loss. */
static struct message *network(double rate_hz, int count)
{
    uint64_t seed = 7;
    struct message *messages = allocate((size_t)count, sizeof *messages);
    for (int i = 0, number = 0; i < count; i++, number++) {
        number += random_between(&seed, 0, 1) < 0.05;
        messages[i] = (struct message){number, number / rate_hz + random_between(&seed, 0, 2 * DELAY_S)};
    }
    qsort(messages, (size_t)count, sizeof *messages, by_arrival);
    return messages;
}

static void send_fdm(struct native_fdm *fdm, struct geodetic place, struct angles attitude,
                     int64_t arrival_ns)
{
    uint8_t record[408] = {[3] = 24};
    struct wire_out out = {record, true};
    put_point(out, 8, vec3(place.lon_rad, place.lat_rad, place.alt_m));
    wire_put_f32(out, 36, attitude.roll_rad);
    wire_put_f32(out, 40, attitude.pitch_rad);
    wire_put_f32(out, 44, attitude.yaw_rad);
    assert_true(native_fdm_receive(fdm, record, sizeof record, arrival_ns));
}

/* The frame number and the timestamp both wrap during the flight. */
static void send_cigi(struct test_host *host, struct geodetic place, struct angles attitude, int number,
                      double stamp_s)
{
    struct wire_out control = {.bytes = host->message};
    control.bytes[4] |= (stamp_s >= 0) << 2;
    wire_put(control, 8, 4, (uint32_t)(number - 100));
    wire_put(control, 12, 4, (uint32_t)llround((stamp_s - 5) * 1e5));
    test_host_entity(
        host, 0, vec3(deg_from_rad(place.lat_rad), deg_from_rad(place.lon_rad), place.alt_m),
        vec3_scale(vec3(attitude.roll_rad, attitude.pitch_rad, attitude.yaw_rad), deg_from_rad(1)));
    test_host_send(host);
}

static void fly(enum dialect dialect, double rate_hz, bool loop)
{
    struct test_host *host = test_host_create(NULL, NULL);
    struct native_fdm *fdm = native_fdm_create(&host->state, &host->counters, 0.25);
    struct message *messages = network(rate_hz, (int)(rate_hz * (END_S + 1))), *next = messages;
    struct motion shown, last_error = {0};
    double worst_m = 0, worst_rad = 0, jerk_m = 0;
    uint32_t jumps = 0;
    for (int frame = 1; frame * REFRESH_S < END_S; frame++) {
        double now_s = frame * REFRESH_S;
        for (; next->arrival_s < now_s; next++) {
            double sent_s = next->number / rate_hz;
            struct pose pose = figure(loop, sent_s);
            struct geodetic place = geodetic_from_ecef(pose.position);
            host->now_ns = ns_from_seconds(START_S + next->arrival_s);
            if (dialect == FLIGHTGEAR)
                send_fdm(fdm, place, pose_attitude(pose), host->now_ns);
            else
                send_cigi(host, place, pose_attitude(pose), next->number, dialect == STAMPED ? sent_s : -1);
        }
        if (!host_state_vehicle_at(&host->state, ns_from_seconds(START_S + now_s + LEAD_S), &shown)) {
            assert_true(now_s <= SETTLE_S);
            continue;
        }
        struct motion error = motion_between(figure(loop, now_s + LEAD_S - DELAY_S), shown.pose, 1.0);
        if (now_s > SETTLE_S) {
            worst_m = fmax(worst_m, vec3_length(error.velocity_m_s));
            worst_rad = fmax(worst_rad, vec3_length(error.turn_rad_s));
            jerk_m = fmax(jerk_m, vec3_length(vec3_sub(error.velocity_m_s, last_error.velocity_m_s)));
            assert_int_equal(host->state.jumps, jumps);
        }
        jumps = host->state.jumps;
        last_error = error;
    }
    print_message("dialect %d, %4.0f Hz: within %.2f m and %.3f degrees, steps even to %.1f%%\n", dialect,
                  rate_hz, worst_m, deg_from_rad(worst_rad), 100 * jerk_m / (SPEED_M_S * REFRESH_S));
    /* At 3 g, two lost poses of a 20 Hz host leave the straight line by 0.7 m. Showing each pose as it comes
     * would make steps uneven by 50% to 300%. */
    assert_near(worst_m, 0, rate_hz < 50 ? 1.2 : 0.4);
    assert_near(deg_from_rad(worst_rad), 0, 0.1);
    assert_near(jerk_m / (SPEED_M_S * REFRESH_S), 0, rate_hz < 50 ? 0.2 : 0.08);
    free(messages);
    native_fdm_destroy(&fdm);
    test_host_destroy(host);
}

TEST(motion_is_smooth_at_every_rate_in_every_dialect)
{
    static const double RATES_HZ[] = {20, 60, 144, 1000};
    for (int dialect = STAMPED; dialect <= FLIGHTGEAR; dialect++)
        for (size_t i = 0; i < COUNT_OF(RATES_HZ); i++) {
            fly((enum dialect)dialect, RATES_HZ[i], false);
            fly((enum dialect)dialect, RATES_HZ[i], true);
        }
}

static void climb_to(struct test_host *host, double alt_m)
{
    test_host_entity(host, 0, vec3(10, 20, alt_m), vec3(0, 0, 0));
    test_host_send(host);
}

static double altitude_m(const struct test_host *host, double later_s)
{
    struct motion vehicle;
    assert_true(host_state_vehicle_at(&host->state, host->now_ns + ns_from_seconds(later_s), &vehicle));
    return geodetic_from_ecef(vehicle.pose.position).alt_m;
}

/* At 50 m/s, to 1100 m. */
static struct test_host *climbing_host(void)
{
    struct test_host *host = test_host_create(NULL, NULL);
    for (int i = 0; i <= 200; i++)
        climb_to(host, 1000 + 0.5 * i);
    return host;
}

TEST(a_silent_host_is_extrapolated_then_held_and_a_restarted_one_is_picked_up)
{
    struct test_host *host = climbing_host();
    assert_near(altitude_m(host, 0.09), 1105, 0.01);
    assert_near(altitude_m(host, 1), 1112.5, 0.01);
    assert_near(altitude_m(host, 1000), 1112.5, 0.01);
    host->now_ns += NS_PER_S;
    wire_put((struct wire_out){.bytes = host->message}, 8, 4, 0);
    climb_to(host, 1000);
    assert_near(altitude_m(host, 0), 1000, 1e-6);
    test_host_destroy(host);
}

TEST(a_host_that_stops_is_shown_exactly_whether_or_not_it_repeats_its_pose)
{
    for (int repeats = 0; repeats < 2; repeats++) {
        struct test_host *host = climbing_host();
        for (int i = 0; i < 30; i++)
            repeats ? climb_to(host, 1100) : test_host_send(host);
        assert_near(altitude_m(host, 0), 1100, 1e-6);
        test_host_destroy(host);
    }
}

TEST(steps_are_not_overshot_and_only_long_ones_are_jumps)
{
    static const double STEPS_M[] = {0.5, 5, 50, 5000};
    struct test_host *host = climbing_host();
    uint32_t jumps = host->state.jumps;
    double alt_m = 3000;
    for (size_t step = 0; step < COUNT_OF(STEPS_M); step++) {
        alt_m += STEPS_M[step];
        for (int i = 0; i < 30; i++) {
            climb_to(host, alt_m);
            assert_near(altitude_m(host, 0.02), alt_m, 1e-6);
        }
    }
    assert_int_equal(host->state.jumps, jumps + 3);
    test_host_destroy(host);
}

TEST(a_host_that_sends_each_pose_twice_still_moves_evenly)
{
    struct test_host *host = test_host_create(NULL, NULL);
    for (int i = 0; i < 200; i++) {
        climb_to(host, 1000 + 0.5 * (i - i % 2));
        if (i > 100)
            assert_near(altitude_m(host, 0), 1000 + 0.5 * (i + 1), 0.01);
    }
    test_host_destroy(host);
}

TEST(rates_move_an_entity_until_they_are_zero)
{
    struct test_host *host = test_host_create(NULL, NULL);
    test_host_entity(host, 0, vec3(0, 0, 1000), vec3(0, 0, 0));
    struct wire_out rates = test_host_add(host, 8, 32, 0, 0x200);
    wire_put_f32(rates, 8, 100);
    wire_put_f32(rates, 28, 90);
    for (int i = 0; i < 100; i++)
        test_host_send(host);
    test_host_add(host, 8, 32, 0, 0);
    test_host_send(host);
    struct motion vehicle;
    assert_true(host_state_vehicle_at(&host->state, host->now_ns + NS_PER_S, &vehicle));
    struct vec3 enu_m = tangent_from_ecef((struct geodetic){0, 0, 1000}, vehicle.pose.position);
    assert_near(enu_m.x, 200 / M_PI, 0.05); /* a quarter of a circle, 100 m long */
    assert_near(enu_m.y, 200 / M_PI, 0.05);
    assert_near(deg_from_rad(pose_attitude(vehicle.pose).yaw_rad), 90, 0.01);
    test_host_destroy(host);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(motion_is_smooth_at_every_rate_in_every_dialect),
        cmocka_unit_test(a_silent_host_is_extrapolated_then_held_and_a_restarted_one_is_picked_up),
        cmocka_unit_test(a_host_that_stops_is_shown_exactly_whether_or_not_it_repeats_its_pose),
        cmocka_unit_test(steps_are_not_overshot_and_only_long_ones_are_jumps),
        cmocka_unit_test(a_host_that_sends_each_pose_twice_still_moves_evenly),
        cmocka_unit_test(rates_move_an_entity_until_they_are_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
