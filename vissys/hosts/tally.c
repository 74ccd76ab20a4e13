#include "vissys/hosts/tally.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "vissys/base/clock.h"
#include "vissys/base/log.h"

static const char *const NAMES[REJECT_KINDS] = {"short",         "oversized",  "malformed",
                                                "wrong_version", "non_finite", "bad_value",
                                                "unknown",       "over_limit", "wrong_sender"};
static const int64_t QUIET_NS = 5 * NS_PER_S;

bool tally_reject(struct tally *tally, enum rejection cause, const char *format, ...)
{
    tally->rejected[cause]++;
    if (tally->now_ns < tally->quiet_until_ns[cause])
        return false;
    tally->quiet_until_ns[cause] = tally->now_ns + QUIET_NS;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(tally->last_rejection, sizeof tally->last_rejection, format, arguments);
    va_end(arguments);
    log_warning("host: %s (%s: %" PRIu64 " so far)", tally->last_rejection, NAMES[cause],
                tally->rejected[cause]);
    return false;
}

void tally_report(const struct tally *tally, cJSON *object)
{
    cJSON_AddNumberToObject(object, "received", (double)tally->received);
    cJSON_AddNumberToObject(object, "accepted", (double)tally->accepted);
    cJSON_AddNumberToObject(object, "late", (double)tally->late);
    cJSON_AddNumberToObject(object, "skipped", (double)tally->skipped);
    cJSON_AddNumberToObject(object, "sent", (double)tally->sent);
    cJSON_AddNumberToObject(object, "unsent", (double)tally->unsent);
    cJSON_AddNumberToObject(object, "answers", (double)tally->answers);
    cJSON *causes = cJSON_AddObjectToObject(object, "rejected_for");
    uint64_t total = 0;
    for (int i = 0; i < REJECT_KINDS; i++) {
        cJSON_AddNumberToObject(causes, NAMES[i], (double)tally->rejected[i]);
        total += tally->rejected[i];
    }
    cJSON_AddNumberToObject(object, "rejected", (double)total);
    cJSON_AddStringToObject(object, "last_rejection", tally->last_rejection);
}
