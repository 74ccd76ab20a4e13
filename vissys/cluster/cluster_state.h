/* The cluster's insides, for the files of this folder. */
#pragma once

#include <pthread.h>
#include <semaphore.h>

#include "vissys/base/clock.h"
#include "vissys/base/handoff.h"
#include "vissys/base/histogram.h"
#include "vissys/cluster/clock_offset.h"
#include "vissys/cluster/cluster.h"
#include "vissys/cluster/transport.h"

enum { RECENT_SLOTS = 64, REMEMBERED_RIGS = 256 };

static const int64_t SILENCE_NS = NS_PER_S; /* after which the other side counts as lost */

enum standing {
    STANDING_VACANT,
    STANDING_REFUSED,
    STANDING_CATCHING_UP,
    STANDING_DROPPED,
    STANDING_IN_STEP,
    STANDING_LOST
};

/* A follower, as the leader knows it. */
struct peer {
    enum standing standing;
    struct peer_address address;
    char name[NODE_NAME_SIZE], reason[REASON_SIZE];
    int channel_count;
    char channels[DISPLAY_MAX_CHANNELS][CHANNEL_NAME_SIZE];
    int64_t heard_ns, sent_rig_ns, ready_slot, missed, drops;
    int streak; /* of slots that go against its standing: late while in step, or in time while dropped */
    int64_t voted_revision;
    struct identity voted_identity;
    char objection[REASON_SIZE];
    double skew_ms;
    struct histogram skews;
};

struct leader {
    struct peer peers[CLUSTER_MAX_FOLLOWERS];
    int64_t slot;
    int64_t revision, proposed, settled_ns;
    int change_kind;
    bool announce; /* a change has moved on, and the followers should hear at once */
    char *rig_text, *proposed_text;
    struct identity history[REMEMBERED_RIGS]; /* rigs that were on show before; the first is always kept */
    int history_count;
};

struct follower {
    struct clock_offset clock;
    int64_t offset_ns, next_hello_ns, heard_ns, told_ready_slot;
    enum { LEADER_LOST, LEADER_CONNECTED, LEADER_REFUSES } leader;
    char reason[REASON_SIZE];
    struct identity first_identity;
    int64_t leader_revision, leader_proposed;
    struct proposal proposal;
    int64_t voted_revision;
    char objection[REASON_SIZE];
    bool vote_due;
};

struct cluster {
    const struct cluster_settings *settings;
    pthread_t thread;
    bool has_thread;
    atomic_bool closing;

    /* Between the frame loop and the thread. */
    sem_t news;
    struct handoff slot_handoff;
    struct shared_slot slots[HANDOFF_SLOTS];
    _Atomic int64_t ready_slot, go_slot, deadline_ns, missed_slots, last_swapped_slot;
    struct swap_note {
        _Atomic int64_t slot, time_ns;
    } swaps[RECENT_SLOTS];

    /* The rest is under the lock, which the frame loop never takes. */
    pthread_mutex_t lock;
    struct transport transport;
    struct message incoming, outgoing;
    struct identity identity, next_identity;
    int64_t malformed, work_ns, slots_served;
    struct leader leader;
    struct follower follower;
};

/* Clears the outgoing message's fixed fields, and returns it. */
struct message *cluster_compose(struct cluster *cluster, enum message_kind kind);
/* `to` is NULL on a follower. False if that peer's connection is gone. */
bool cluster_send(struct cluster *cluster, const struct peer_address *to);
/* 0 if it is not among the recent ones. */
int64_t cluster_swap_time_ns(const struct cluster *cluster, int64_t slot);

/* Each role handles `incoming`, returning false for a kind that is not meant for it, and tends to the rest.
 */
bool leader_receive(struct cluster *cluster, const struct peer_address *from, int64_t now_ns);
void leader_tend(struct cluster *cluster, int64_t now_ns);
void leader_report(const struct cluster *cluster, cJSON *object);
bool follower_receive(struct cluster *cluster, int64_t now_ns);
void follower_tend(struct cluster *cluster, int64_t now_ns);
void follower_report(const struct cluster *cluster, cJSON *object);
