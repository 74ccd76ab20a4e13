#include "tests/support/check.h"

#include <stdlib.h>
#include <zmq.h>

#include "vissys/cluster/clock_offset.h"
#include "vissys/cluster/cluster.h"
#include "vissys/config/read_rig.h"
#include "vissys/daemon/display/pacer.h"

TEST(clocks_days_apart_are_matched_through_uneven_delays)
{
    struct clock_offset clock = {0};
    uint64_t seed = 3;
    for (int64_t i = 0, now_ns = NS_PER_S; i < 400; i++, now_ns += 200 * NS_PER_MS) {
        int64_t true_ns =
            (i < 200 ? 300000 : -7) * NS_PER_S + now_ns / 50000; /* 20 ppm apart, and then a reboot */
        int64_t there_ns = (int64_t)random_between(&seed, 1e5, i % 4 ? 9e6 : 2e5),
                back_ns = (int64_t)random_between(&seed, 1e5, 2e5);
        int64_t found_ns =
            clock_offset_add(&clock, now_ns, now_ns + there_ns + true_ns, now_ns + there_ns + back_ns);
        assert_near(ms_from_ns(found_ns - true_ns), 0, 0.15);
    }
}

TEST(falling_in_with_the_leader_costs_no_slot)
{
    for (int64_t phase_ms = 0; phase_ms < 10; phase_ms++) {
        struct pacer pacer = {.period_ns = 10e6};
        struct slot_plan plan = pacer_plan(&pacer, 0);
        pacer_align(&pacer, (500 + phase_ms) * NS_PER_MS);
        assert_int_equal(pacer_finish(&pacer, plan, 7 * NS_PER_MS), 0);
        assert_int_equal(pacer_plan(&pacer, 7 * NS_PER_MS).start_ns % (10 * NS_PER_MS), phase_ms * NS_PER_MS);
    }
}

static cJSON *await_report(struct cluster *cluster, const char *list)
{
    for (int try = 0; try < 6000; try++, clock_sleep_until(clock_now_ns() + 10 * NS_PER_MS)) {
        cJSON *report = cJSON_Parse("{\"followers\": []}");
        cluster_report(cluster, report);
        if (cJSON_GetArraySize(cJSON_GetObjectItem(report, list)) > 0)
            return report;
        cJSON_Delete(report);
    }
    fail_msg("nothing came into \"%s\"", list);
}

TEST(another_version_is_named_and_rubbish_is_counted)
{
    static struct cluster_settings settings = {.role = CLUSTER_LEADER};
    static const char future_hello[] = "vissys\0\0\x09\0\x03\0\0\0\0\0\0\0oldwhatever follows";
    struct error err;
    snprintf(settings.endpoint, sizeof settings.endpoint, "ipc://%s", scratch_path("leader"));
    struct rig *rig = rig_build("rig",
                                cJSON_Parse("{\"version\": 1, \"channels\": [{\"name\": \"a\", "
                                            "\"resolution\": [8, 8], \"panini\": {\"fov\": 90}}]}"),
                                &err);
    struct cluster *cluster = rig ? cluster_create(&settings, rig, &err) : NULL;
    assert_ok(cluster, err);

    void *context = zmq_ctx_new(), *socket = zmq_socket(context, ZMQ_DEALER);
    zmq_connect(socket, settings.endpoint);
    zmq_send(socket, "rubbish", 7, 0);
    zmq_send(socket, "two", 3, ZMQ_SNDMORE);
    zmq_send(socket, "frames", 6, 0);
    zmq_send(socket, future_hello, sizeof future_hello, 0);
    cJSON *report = await_report(cluster, "refused"),
          *refused = cJSON_GetObjectItem(report, "refused")->child;
    assert_string_equal(cJSON_GetObjectItem(refused, "name")->valuestring, "old");
    assert_mentions(cJSON_GetObjectItem(refused, "reason")->valuestring, "version 9, and the leader 2");
    assert_int_equal(cJSON_GetObjectItem(report, "malformed")->valueint, 2);

    cJSON_Delete(report);
    zmq_close(socket);
    zmq_ctx_term(context);
    cluster_destroy(&cluster);
    rig_destroy(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {

        cmocka_unit_test(clocks_days_apart_are_matched_through_uneven_delays),
        cmocka_unit_test(falling_in_with_the_leader_costs_no_slot),
        cmocka_unit_test(another_version_is_named_and_rubbish_is_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
