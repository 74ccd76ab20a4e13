#include "vissys/hosts/counters.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "vissys/base/clock.h"
#include "vissys/base/log.h"

static const char *const NAMES[REJECT_KINDS] = {"short",         "oversized",  "malformed",
                                                "wrong_version", "non_finite", "bad_value",
                                                "unknown",       "over_limit", "wrong_sender"};
static const int64_t QUIET_NS = 5 * NS_PER_S;

bool counters_reject(struct host_counters *counters, enum rejection cause, const char *format, ...)
{
    counters->rejected[cause]++;
    if (counters->now_ns < counters->quiet_until_ns[cause])
        return false;
    counters->quiet_until_ns[cause] = counters->now_ns + QUIET_NS;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(counters->last_rejection, sizeof counters->last_rejection, format, arguments);
    va_end(arguments);
    log_warning("host: %s (%s: %" PRIu64 " so far)", counters->last_rejection, NAMES[cause],
                counters->rejected[cause]);
    return false;
}

void counters_report(const struct host_counters *counters, cJSON *object)
{
    cJSON_AddNumberToObject(object, "received", (double)counters->received);
    cJSON_AddNumberToObject(object, "accepted", (double)counters->accepted);
    cJSON_AddNumberToObject(object, "late", (double)counters->late);
    cJSON_AddNumberToObject(object, "skipped", (double)counters->skipped);
    cJSON_AddNumberToObject(object, "sent", (double)counters->sent);
    cJSON_AddNumberToObject(object, "unsent", (double)counters->unsent);
    cJSON_AddNumberToObject(object, "answers", (double)counters->responses);
    cJSON *causes = cJSON_AddObjectToObject(object, "rejected_for");
    uint64_t total = 0;
    for (int i = 0; i < REJECT_KINDS; i++) {
        cJSON_AddNumberToObject(causes, NAMES[i], (double)counters->rejected[i]);
        total += counters->rejected[i];
    }
    cJSON_AddNumberToObject(object, "rejected", (double)total);
    cJSON_AddStringToObject(object, "last_rejection", counters->last_rejection);
}
