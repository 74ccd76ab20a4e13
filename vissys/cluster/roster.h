/* The leader's record of its followers: who they are, whether they keep up, and how they are reported. */
#pragma once

#include "vissys/base/histogram.h"
#include "vissys/cluster/message.h"
#include "vissys/cluster/transport.h"

enum peer_state { PEER_UNUSED, PEER_REFUSED, PEER_CATCHING_UP, PEER_DROPPED, PEER_IN_STEP, PEER_LOST };

struct peer {
    enum peer_state state;
    struct peer_address address;
    char name[NODE_NAME_SIZE];
    struct refusal refusal;
    int64_t heard_ns;
    struct hello hello; /* its latest */
    struct vote vote;   /* its latest */
    int64_t offered_ns;

    int64_t ready_slot, missed_slots, drops;
    int streak; /* of slots that go against its state: late while in step, or in time while dropped */
    double skew_ms;
    struct histogram skews;
};

struct roster {
    struct peer peers[CLUSTER_MAX_FOLLOWERS];
};

static inline const struct peer *roster_end(const struct roster *roster)
{
    return roster->peers + CLUSTER_MAX_FOLLOWERS;
}

/* NULL for a connection that has not said hello. */
struct peer *roster_find(struct roster *roster, const struct peer_address *address);
/* The record for a new connection. A node that comes back gets its old one. NULL if all are taken. */
struct peer *roster_enrol(struct roster *roster, const struct peer_address *address,
                          const struct hello *hello, int64_t now_ns);
void roster_expire_silent(struct roster *roster, int64_t now_ns);
/* The barrier waits only for those in step. */
bool roster_all_ready(const struct roster *roster, int64_t slot);
/* Once a slot is over: drops those that keep being late, and takes back those that keep being in time. */
void roster_judge_slot(struct roster *roster, int64_t slot);
/* Fills the object's list "followers", and adds "refused" and "lost". */
void roster_report(const struct roster *roster, cJSON *object, int64_t now_ns);

bool peer_is_admitted(const struct peer *peer);
void peer_lose(struct peer *peer);
