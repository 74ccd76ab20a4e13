#include "vissys/cluster/rig_history.h"

#include "vissys/base/file.h"

static uint64_t fingerprint_of(const struct identity *identity)
{
    return fingerprint_add(0, identity->parts, sizeof identity->parts);
}

static int find(const struct rig_history *history, uint64_t fingerprint)
{
    for (int i = 0; i < history->count; i++)
        if (history->fingerprints[i] == fingerprint)
            return i;
    return -1;
}

static void add(struct rig_history *history, uint64_t fingerprint)
{
    int leaving = find(history, fingerprint);
    if (leaving < 0 && history->count == RIG_HISTORY_SIZE)
        leaving = 0;
    if (leaving >= 0) {
        history->count--;
        memmove(&history->fingerprints[leaving], &history->fingerprints[leaving + 1],
                (size_t)(history->count - leaving) * sizeof fingerprint);
    }
    history->fingerprints[history->count++] = fingerprint;
}

void rig_history_add(struct rig_history *history, const struct identity *identity)
{
    add(history, fingerprint_of(identity));
}

bool rig_history_has(const struct rig_history *history, const struct identity *identity)
{
    return find(history, fingerprint_of(identity)) >= 0;
}
