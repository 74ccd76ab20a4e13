#include "vissys/daemon/supervisor/idle_policy.h"

#include "vissys/base/clock.h"

/* A renderer that gets less than a tenth of a core between two reviews is starved. */
static const int64_t REVIEW_EVERY_NS = 150 * NS_PER_MS, STARVED_BELOW_NS = 15 * NS_PER_MS;

bool idle_policy_update(struct idle_policy *policy, struct vital_signs signs, int64_t now_ns)
{
    bool finished_a_frame = signs.frames != policy->signs_at_review.frames;
    if (!finished_a_frame && now_ns - policy->reviewed_ns < REVIEW_EVERY_NS)
        return false;

    bool was_idle_only = policy->idle_only;
    bool starved = signs.cpu_ns - policy->signs_at_review.cpu_ns < STARVED_BELOW_NS;
    if (finished_a_frame)
        policy->idle_only = true;
    else if (starved)
        policy->idle_only = false; /* until its frame is done */
    policy->signs_at_review = signs;
    policy->reviewed_ns = now_ns;
    return policy->idle_only != was_idle_only;
}
