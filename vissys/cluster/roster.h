/* The leader's record of its followers: who they are, whether they keep up, and how they are reported. */
#pragma once

#include "vissys/base/histogram.h"
#include "vissys/cluster/leader_socket.h"
#include "vissys/cluster/message.h"

enum peer_state { PEER_UNUSED, PEER_REFUSED, PEER_CATCHING_UP, PEER_DROPPED, PEER_IN_STEP, PEER_LOST };

/* The last rig that was sent over a connection. Each may be megabytes, so none is sent again unanswered. */
struct transfer {
    int64_t revision;
    int change_kind;
    int64_t sent_ns;
    int64_t answered_ns; /* 0 until then */
};

struct peer {
    enum peer_state state;
    struct peer_address address;
    char name[NODE_NAME_SIZE + sizeof " (64)"]; /* its own, with a number if another has that too */
    struct refusal refusal;
    int64_t heard_ns, admitted_ns;
    int64_t challenged_ns; /* when another node came with its name */
    struct hello hello;    /* its latest */
    struct vote vote;      /* its latest */
    struct transfer offer, save;

    int64_t ready_slot, missed_slots, drops;
    int streak;        /* of slots that go against its state: late while in step, or in time while dropped */
    int64_t skew_slot; /* of the last sample */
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
/* The record for a new connection. A node that comes back gets its old one. NULL if the roster is full, and
 * while it is not yet known whether a node of the same name is still there. */
struct peer *roster_enrol(struct roster *roster, const struct peer_address *address,
                          const struct hello *hello, int64_t now_ns);
bool roster_is_full(const struct roster *roster);
void roster_expire_silent(struct roster *roster, int64_t now_ns);
/* The barrier waits only for those in step. */
bool roster_all_ready(const struct roster *roster, int64_t slot);
/* Once a slot is over: drops those that keep being late, and takes back those that keep being in time. */
void roster_judge_slot(struct roster *roster, int64_t slot);
/* Fills the object's list "followers", and adds "refused" and "lost". */
void roster_report(const struct roster *roster, cJSON *object, int64_t now_ns);

bool peer_is_admitted(const struct peer *peer);
void peer_lose(struct peer *peer);
