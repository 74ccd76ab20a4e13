/* What each packet does, on a slope whose responses can be worked out by hand. */
#include "tests/support/check.h"
#include "tests/support/scenery.h"
#include "tests/support/test_host.h"
#include "vissys/base/clock.h"

static const struct vec3 LEVEL = {0, 0, 0};

static struct terrain *terrain;
static struct scenery *scenery;
static struct test_host *host;
static struct world_state world;

/* Every entity is a ball of 10 m radius. */
static int set_up(__attribute__((unused)) void **state)
{
    terrain = slope_create();
    scenery = scenery_from_text(&(struct site){.terrain = terrain},
                                "{'models': {'ball': {'forms': [{'type': 'quadric', 'size': [30, 30, 30],"
                                "'coefficients': [-1, -1, -1, 0, 0, 0, 0, 0, 0, 100]}]}},"
                                "'entity_types': {'default': 'ball'}}");
    host = test_host_create(terrain, scenery);
    return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
    test_host_destroy(host);
    scenery_destroy(&scenery);
    terrain_destroy(&terrain);
    return 0;
}

/* Sends the message, and fills `world` as the frame loop would a second later. */
static bool show(void)
{
    test_host_send(host);
    world = (struct world_state){.environment = {.utc_s = 5, .visibility_m = 777, .sun = true}};
    return host_state_apply(&host->state, host->now_ns + NS_PER_S, &world);
}

static void assert_at(struct pose pose, double east_m, double north_m, double up_m)
{
    struct vec3 enu_m = tangent_from_ecef((struct geodetic){0, 0, 0}, pose.position);
    assert_near(vec3_length(vec3_sub(enu_m, vec3(east_m, north_m, up_m))), 0, 0.02);
}

static void add_child(int id, int parent, struct vec3 offset_m)
{
    struct wire_out packet = test_host_entity(host, id, offset_m, LEVEL);
    packet.bytes[4] |= 4;
    wire_put(packet, 10, 2, (uint64_t)parent);
}

static void ask_height(int id, int flags, int period, struct vec3 at)
{
    put_point(test_host_add(host, 24, 32, id, flags | period << 8), 8, at);
}

static struct wire_in ask_segment(int flags, struct vec3 from, struct vec3 to)
{
    struct wire_out packet = test_host_add(host, 25, 64, 9, flags);
    put_point(packet, 8, from);
    put_point(packet, 32, to);
    return test_host_exchange(host);
}

static int response_count(void)
{
    test_host_exchange(host);
    return (int)(host->response_size - 24) / 16;
}

TEST(children_ride_on_their_parents_and_go_with_them)
{
    test_host_entity(host, 7, vec3(0, 0, 1000), vec3(0, 0, 90));
    add_child(8, 7, vec3(10, 2, -3));
    add_child(9, 8, vec3(1, 0, 0));
    add_child(7, 9, LEVEL);
    assert_false(show());
    assert_int_equal(host->counters.rejected[REJECT_VALUE], 1);
    assert_int_equal(world.entity_count, 3);
    assert_at(world.entities[2].motion.pose, 11, -2, 1003);

    test_host_entity(host, 7, vec3(0, 0, 1000), LEVEL).bytes[4] = 0;
    show();
    assert_int_equal(world.entity_count, 0);
    test_host_add(host, 2, 48, 7, 2);
    show();
    assert_int_equal(cigi_status(host->cigi).entities, 0);
}

TEST(clamped_entities_stand_on_the_slope)
{
    test_host_entity(host, 1, near_null_island(100, 0, 2), vec3(0, 0, 90)).bytes[4] |= 1 << 5;
    test_host_entity(host, 2, near_null_island(100, 0, 2), vec3(0, 0, 90)).bytes[4] |= 2 << 5;
    show();
    assert_at(world.entities[0].motion.pose, 100, 0, 512);
    assert_near(pose_attitude(world.entities[0].motion.pose).pitch_rad, 0, 1e-6);
    assert_near(pose_attitude(world.entities[1].motion.pose).pitch_rad, atan(SLOPE_RISE), 1e-4);

    wire_put_f64(test_host_add(host, 3, 24, 2, 0), 16, near_null_island(-100, 0, 0).y);
    show();
    assert_at(world.entities[1].motion.pose, -100, 0, 492);
    assert_near(pose_attitude(world.entities[1].motion.pose).roll_rad, -atan(SLOPE_RISE), 1e-4);
}

TEST(the_environment_is_the_rigs_until_the_host_speaks_and_after_a_reset)
{
    show();
    assert_true(world.environment.visibility_m == 777 && world.environment.utc_s == 5 &&
                world.environment.sun);
    wire_put(test_host_add(host, 9, 16, 30 << 8 | 12, 0x11), 8, 4, 6212025);
    wire_put_f32(test_host_add(host, 10, 32, 0, 0), 8, 4000);
    struct wire_out cloud = test_host_add(host, 12, 56, 0, 2);
    cloud.bytes[6] = 1;
    wire_put_f32(cloud, 20, 40);
    wire_put_f32(cloud, 24, 2500);
    wire_put_f32(cloud, 36, 10);
    wire_put_f32(cloud, 44, 270);
    show();
    assert_near(world.environment.utc_s, 1750509000 + 1.01, 1e-3); /* date -ud '2025-06-21 12:30' +%s */
    assert_true(world.environment.visibility_m == 4000 && !world.environment.sun);
    assert_true(world.weather[2].on && !world.weather[1].on && world.weather[2].base_m == 2500);
    assert_near(world.weather[2].coverage, 0.4, 1e-6);
    assert_near(world.weather[2].wind_east_m_s, 10, 1e-6);

    host->message[4] = 0x30;
    show();
    assert_true(world.environment.visibility_m == 777 && world.environment.utc_s == 5 &&
                !world.weather[2].on);
}

TEST(views_move_the_rig_and_shape_their_channels)
{
    test_host_entity(host, 0, vec3(0, 0, 1000), LEVEL);
    test_host_entity(host, 5, vec3(0, 0, 2000), vec3(0, 0, 90));
    struct wire_out view = test_host_add(host, 16, 32, 1, 0x2100);
    view.bytes[6] = 5;
    wire_put_f32(view, 8, 4);
    wire_put_f32(view, 12, 99);
    wire_put_f32(view, 28, 30);
    struct wire_out definition = test_host_add(host, 21, 32, 1, 0x3c00);
    for (int i = 0; i < 4; i++)
        wire_put_f32(definition, 16 + 4 * i, (double[]){-20, 25, 15, -10}[i]);
    assert_true(show());
    assert_at(world.vehicle.pose, 4, 0, 2000);
    assert_true(world.entity_count == 1 && world.entities[0].id == 0);
    assert_true(!world.channels[0].has_turn && world.channels[1].has_turn && world.channels[1].has_frustum);
    assert_near(mat3_from_quat(world.channels[1].rig_from_view).y.x, 0.5, 1e-6);
    assert_near(deg_from_rad(world.channels[1].frustum.down_rad), -10, 1e-6);
}

TEST(a_height_is_measured_from_the_pose_in_the_same_message)
{
    ask_height(3, 2 | 4, 0, vec3(200, 0, 5));
    test_host_entity(host, 0, vec3(0, 0, 510), vec3(0, 0, 90));
    struct wire_in response = test_host_exchange(host);
    assert_true(response.bytes[0] == 103 && wire_flag(&response, 4, 0));
    assert_near(wire_f64(&response, 8), -15, 0.01);
    assert_near(wire_f64(&response, 16), 520, 0.01);
    assert_near(wire_f32(&response, 28), -90, 0.01);
    assert_near(wire_f32(&response, 32), 90 - deg_from_rad(atan(SLOPE_RISE)), 0.01);
}

TEST(segments_meet_the_ground_and_entities)
{
    struct wire_in response = ask_segment(0, near_null_island(0, 0, 550), near_null_island(600, 0, 550));
    assert_int_equal(response.bytes[4] & 15, 1);
    assert_near(wire_f64(&response, 8), 500, 0.2);
    response = ask_segment(0, near_null_island(0, 0, 550), near_null_island(400, 0, 550));
    assert_int_equal(response.bytes[4] & 15, 4);
    response = ask_segment(0, near_null_island(0, 0, 450), near_null_island(400, 0, 450));
    assert_int_equal(response.bytes[4] & 15, 0);

    test_host_entity(host, 42, near_null_island(200, 0, 550), LEVEL);
    response = ask_segment(1 | 8, near_null_island(0, 0, 550), near_null_island(600, 0, 550));
    assert_true((response.bytes[4] & 15) == 7 && wire_u16(&response, 6) == 42);
    assert_near(wire_f64(&response, 8), 190, 0.1);
    assert_near(wire_f64(&response, 24), -10, 0.01);
}

TEST(a_vector_follows_its_entity_and_keeps_to_its_ranges)
{
    static const double LIMITS_M[][2] = {{100, 600}, {0, 490}, {510, 900}};
    test_host_entity(host, 0, vec3(0, 0, 550), vec3(0, 0, 45));
    for (int i = 0; i < 3; i++) {
        struct wire_out request = test_host_add(host, 26, 56, 1, 2);
        wire_put_f32(request, 8, 45);
        wire_put_f32(request, 16, LIMITS_M[i][0]);
        wire_put_f32(request, 20, LIMITS_M[i][1]);
        struct wire_in response = test_host_exchange(host);
        assert_int_equal(response.bytes[4] & 15, i == 0);
        if (i == 0)
            assert_near(wire_f64(&response, 8), 500, 0.3);
    }
}

TEST(periodic_requests_keep_their_period_until_cancelled_or_orphaned)
{
    test_host_entity(host, 0, vec3(0, 0, 550), LEVEL);
    ask_height(1, 4, 3, LEVEL);
    for (int frame = 0; frame < 10; frame++)
        assert_int_equal(response_count(), frame % 3 == 0);
    ask_height(1, 4, 0, LEVEL);
    for (int frame = 0; frame < 5; frame++)
        assert_int_equal(response_count(), frame == 0);
    ask_height(1, 4, 1, LEVEL);
    assert_int_equal(response_count() + response_count(), 2);
    test_host_add(host, 2, 48, 0, 2);
    assert_int_equal(response_count(), 0);
}

TEST(limits_are_counted_and_responses_that_do_not_fit_follow)
{
    for (int id = 1; id <= 1100; id++)
        test_host_entity(host, id, vec3(0, 0, 1000), LEVEL);
    test_host_entity(host, 0, vec3(0, 0, 1000), LEVEL);
    assert_true(show());
    assert_int_equal(world.entity_count, 1023);
    assert_int_equal(host->counters.rejected[REJECT_LIMIT], 77);

    for (int id = 0; id < 6000; id++) {
        ask_height(id, 1, id < 1030 ? 200 : 0, LEVEL);
        if (id % 2000 == 1999)
            test_host_send(host);
    }
    assert_int_equal(host->counters.rejected[REJECT_LIMIT], 77 + 6);
    assert_int_equal(response_count(), 4092);
    assert_int_equal(response_count(), 6000 - 4092);
}

TEST(an_overtaken_message_is_answered_but_undoes_nothing)
{
    host->frame = 9;
    test_host_send(host);
    host->frame = 8;
    test_host_entity(host, 0, vec3(0, 0, 1000), LEVEL);
    test_host_send(host);
    test_host_entity(host, 0, vec3(0, 0, 900), LEVEL);
    test_host_entity(host, 1, vec3(0, 0, 900), LEVEL);
    ask_height(1, 1, 0, LEVEL);
    assert_int_equal(response_count(), 1);
    show();
    assert_at(world.vehicle.pose, 0, 0, 1000);
    assert_int_equal(world.entity_count, 1);
}

/* Sends the message. */
static bool jumps(void)
{
    uint32_t before = host->state.jumps;
    show();
    return host->state.jumps != before;
}

TEST(only_what_moves_the_rig_is_a_jump)
{
    test_host_entity(host, 0, vec3(0, 0, 1000), LEVEL);
    assert_true(jumps());
    test_host_entity(host, 7, vec3(0, 0, 2000), LEVEL);
    add_child(8, 7, LEVEL);
    assert_false(jumps());

    test_host_add(host, 16, 32, 0, 0).bytes[6] = 8; /* View Control attaches the rig to the child */
    assert_true(jumps());
    test_host_entity(host, 0, vec3(5, 0, 1000), LEVEL);
    assert_false(jumps());
    test_host_entity(host, 7, vec3(5, 0, 2000), LEVEL);
    assert_true(jumps());

    test_host_add(host, 2, 48, 7, 2); /* destroyed, which gives the rig back to the ownship */
    assert_true(jumps());
    assert_false(jumps());
    test_host_add(host, 2, 48, 0, 2);
    test_host_entity(host, 0, vec3(9, 0, 1000), LEVEL);
    assert_true(jumps());
    test_host_add(host, 2, 48, 0, 2);
    assert_true(jumps());

    host->message[4] = 0x30; /* Reset/Standby */
    assert_true(jumps());
    assert_int_equal(world.cut, 0);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CASE(children_ride_on_their_parents_and_go_with_them),
        CASE(clamped_entities_stand_on_the_slope),
        CASE(the_environment_is_the_rigs_until_the_host_speaks_and_after_a_reset),
        CASE(views_move_the_rig_and_shape_their_channels),
        CASE(a_height_is_measured_from_the_pose_in_the_same_message),
        CASE(segments_meet_the_ground_and_entities),
        CASE(a_vector_follows_its_entity_and_keeps_to_its_ranges),
        CASE(periodic_requests_keep_their_period_until_cancelled_or_orphaned),
        CASE(limits_are_counted_and_responses_that_do_not_fit_follow),
        CASE(only_what_moves_the_rig_is_a_jump),
        CASE(an_overtaken_message_is_answered_but_undoes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
