/* The order in which a host sent its messages, and the times at which they were true. */
#pragma once

#include "vissys/hosts/cigi/packets.h"
#include "vissys/hosts/clock_recovery.h"
#include "vissys/hosts/track.h"

/* What a packet's handler needs to know of its message. */
struct cigi_stamp {
    int64_t serial; /* rises in the order of sending, and never wraps */
    bool overtaken;
    uint32_t host_frame;       /* of the newest message, which may be another */
    struct pose_timing timing; /* likewise */
};

struct cigi_sequence {
    struct cigi_stamp newest;
    uint32_t timestamp_ticks;
    struct clock_recovery clock;
};

void cigi_sequence_init(struct cigi_sequence *sequence, double extrapolate_s);

/* A new sender's frame numbers are not compared with the last one's. */
struct cigi_stamp cigi_sequence_add(struct cigi_sequence *sequence, const struct cigi_ig_control *control,
                                    int64_t arrival_ns, bool new_sender);

static inline struct cigi_stamp cigi_sequence_newest(const struct cigi_sequence *sequence)
{
    return sequence->newest;
}

/* So that an overtaken message undoes nothing, each subject keeps the serial of the last message about it.
 * False if a later one than this has spoken of it already. */
static inline bool cigi_stamp_supersedes(struct cigi_stamp stamp, int64_t *subject_serial)
{
    if (stamp.serial < *subject_serial)
        return false;
    *subject_serial = stamp.serial;
    return true;
}
