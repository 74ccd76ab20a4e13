/* Rigs that a leader has had. A follower that comes with one of them is behind, and not different. */
#pragma once

#include "vissys/base/error.h"
#include "vissys/cluster/identity.h"

enum { RIG_HISTORY_SIZE = 4096 };

struct rig_history {
    int count;
    uint64_t fingerprints[RIG_HISTORY_SIZE]; /* the newest last */
};

/* When it is full, the oldest goes. */
void rig_history_add(struct rig_history *history, const struct identity *identity);
bool rig_history_has(const struct rig_history *history, const struct identity *identity);

/* Adds a rig to the history that is kept in RIG.history, and gives the whole of that. After a failure `out`
 * has what could be read, and that rig. A file of that name that is not ours is left alone. */
bool rig_history_record(const char *rig_path, const struct identity *identity, struct rig_history *out,
                        struct error *err);
