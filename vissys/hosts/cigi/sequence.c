#include "vissys/hosts/cigi/sequence.h"

#include <sys/param.h>

#include "vissys/base/clock.h"

/* A message from behind the newest was overtaken, unless it is too far behind or too long after: then the
 * host has started again. */
enum { MOST_FRAMES_LATE = 256 };
static const int64_t LATEST_NS = 100 * NS_PER_MS;

void cigi_sequence_init(struct cigi_sequence *sequence, double extrapolate_s)
{
    *sequence = (struct cigi_sequence){0};
    sequence->newest.serial = MOST_FRAMES_LATE; /* so that no serial is below a new subject's 0 */
    sequence->newest.timing.extrapolate_s = extrapolate_s;
}

static int64_t due_ns(struct cigi_sequence *sequence, const struct cigi_ig_control *control, int32_t frames,
                      int64_t arrival_ns)
{
    int32_t ticks = (int32_t)(control->timestamp_ticks - sequence->timestamp_ticks);
    sequence->timestamp_ticks = control->timestamp_ticks;
    if (control->has_timestamp && ticks > 0)
        return clock_recovery_due_ns(&sequence->clock, arrival_ns, ticks, seconds_from_ns(CIGI_TICK_NS));
    return clock_recovery_due_ns(&sequence->clock, arrival_ns, frames, 0.0);
}

struct cigi_stamp cigi_sequence_add(struct cigi_sequence *sequence, const struct cigi_ig_control *control,
                                    int64_t arrival_ns, bool new_sender)
{
    struct cigi_stamp stamp = sequence->newest;
    int32_t frames = (int32_t)(control->host_frame - stamp.host_frame);
    stamp.overtaken = !new_sender && frames < 0 && frames > -MOST_FRAMES_LATE &&
                      arrival_ns - stamp.timing.arrival_ns < LATEST_NS;
    if (stamp.overtaken) {
        stamp.serial += frames;
        return stamp;
    }
    frames = MAX(frames, 1);
    stamp.serial += frames;
    stamp.host_frame = control->host_frame;
    stamp.timing.arrival_ns = arrival_ns;
    stamp.timing.time_ns = due_ns(sequence, control, frames, arrival_ns);
    sequence->newest = stamp;
    return stamp;
}
