/* What the console makes of a cluster's report, and of a change of trim grid. */
#include <stdlib.h>

#include "tests/support/check.h"
#include "vissys/control/alarms.h"
#include "vissys/control/channel_edit.h"
#include "vissys/control/metrics.h"
#include "vissys/control/report.h"

static const char *const CLUSTER =
    "{\"state\": {\"pattern\": \"none\"}, \"cluster\": {\"followers\": ["
    "{\"name\": \"well\", \"state\": \"in step\", \"skew_ms\": 1.5, \"missed\": 7},"
    "{\"name\": \"late\", \"state\": \"in step\", \"skew_ms\": -20, \"missed\": 0}], \"lost\": ["
    "{\"name\": \"a\\\\\\n\", \"state\": \"lost\", \"skew_ms\": 0, \"missed\": 0}],"
    "\"refused\": [{\"name\": \"odd\", \"reason\": \"another rig\"}]}}";

static void lost_late_and_refused_followers_raise_alarms(void **state)
{
    (void)state;
    static const struct status status = {.refresh_hz = 60};
    cJSON *report = cJSON_Parse(CLUSTER), *alarms = alarms_list(report, &status);
    const char *const kinds[] = {"skew", "follower", "refused"};
    assert_int_equal(cJSON_GetArraySize(alarms), 3);
    for (int i = 0; i < 3; i++)
        assert_string_equal(report_text(cJSON_GetArrayItem(alarms, i), "kind"), kinds[i]);
    cJSON_Delete(alarms);
    cJSON_Delete(report);
}

static void each_follower_has_its_metrics(void **state)
{
    (void)state;
    cJSON *report = cJSON_Parse(CLUSTER);
    char *text = metrics_format(report);
    assert_non_null(strstr(text, "\nvissys_follower_skew_seconds{follower=\"well\"} 0.0015\n"));
    assert_non_null(strstr(text, "\nvissys_follower_missed_total{follower=\"well\"} 7\n"));
    assert_non_null(strstr(text, "\nvissys_follower_in_step{follower=\"a\\\\\\n\"} 0\n"));
    free(text);
    cJSON_Delete(report);
}

static void a_finer_grid_keeps_the_trim(void **state)
{
    (void)state;
    struct error err;
    cJSON *channel = cJSON_Parse("{\"trim\": {\"columns\": 2, \"rows\": 2,"
                                 "\"offsets\": [[0, 0], [8, 0], [0, 4], [8, 4]]}}"),
          *edit = cJSON_Parse("{\"grid\": [3, 2]}");
    channel_edit(channel, json_root(edit, "align", &err));
    char *offsets = cJSON_PrintUnformatted(report_item(channel, "trim.offsets"));
    assert_string_equal(offsets, "[[0,0],[4,0],[8,0],[0,4],[4,4],[8,4]]");
    cJSON_free(offsets);
    cJSON_Delete(edit);
    cJSON_Delete(channel);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lost_late_and_refused_followers_raise_alarms),
        cmocka_unit_test(each_follower_has_its_metrics),
        cmocka_unit_test(a_finer_grid_keeps_the_trim),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
