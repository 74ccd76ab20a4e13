/* The frame loop's part in a cluster. On a computer by itself, each of these does nothing. */
#pragma once

#include <pthread.h>

#include "vissys/cluster/cluster.h"
#include "vissys/daemon/display/pacer.h"

struct daemon;

struct node {
    struct cluster *cluster; /* NULL on a computer by itself */
    enum cluster_role role;
    int64_t revision; /* of the rig on show */
    int64_t slot;     /* the one being drawn, by the leader's count; -1 if it is not the leader's */

    /* A follower's. */
    const struct shared_slot *newest;
    int64_t heard_ns;
    uint32_t returns; /* of the leader, each of which is a cut */
    pthread_t changer;
    bool has_changer;
    /* A stage that waits for the first slot of its revision. The loop takes it, and leaves the old one. */
    struct stage *_Atomic armed, *_Atomic replaced;
    _Atomic int64_t armed_revision;
};

bool node_start(struct daemon *daemon, struct error *err);
void node_stop(struct daemon *daemon);

/* Follower, as a slot begins: waits briefly for the leader's word, and falls in with its time and its rig. */
void node_listen(struct daemon *daemon, struct slot_plan plan);
/* Follower: sets the state from the leader's, and returns true. */
bool node_follow(struct daemon *daemon, struct slot_plan plan);
/* Leader: sends the state. */
void node_lead(struct daemon *daemon, struct slot_plan plan);

void node_await_others(struct daemon *daemon, struct slot_plan plan);
void node_note_swap(struct daemon *daemon, int64_t swapped_ns);

/* Whether a follower has been without its leader for so long that the picture cannot be trusted. */
bool node_is_adrift(const struct daemon *daemon, int64_t now_ns);
