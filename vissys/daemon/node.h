/* The frame loop's part in a cluster. On a computer by itself, each call does nothing. */
#pragma once

#include "vissys/cluster/cluster.h"
#include "vissys/daemon/display/pacer.h"

struct node;

/* The cluster is NULL for CLUSTER_NONE, and must outlive the node. */
struct node *node_create(struct cluster *cluster, enum cluster_role role, int64_t now_ns);
void node_destroy(struct node **node);
enum cluster_role node_role(const struct node *node);

struct leader_word {
    bool is_new;
    int64_t start_ns; /* of its slot, by our clock */
    double hz;        /* of its slots; 0 until that is known */
    int64_t revision; /* of the rig that it shows */
};

/* Follower, as a slot begins: waits briefly for the leader's. */
struct leader_word node_listen(struct node *node, struct slot_plan plan);
/* Follower: the leader's state for this slot. Until the leader is first heard, the state is left alone. */
void node_follow(struct node *node, struct slot_plan plan, struct world_state *state);
/* Whether a follower has been without its leader for so long that the picture cannot be trusted. */
bool node_is_adrift(const struct node *node, double patience_s, int64_t now_ns);

/* Leader: sends the slot's state, and the revision of the rig on show. */
void node_lead(struct node *node, struct slot_plan plan, int64_t revision, const struct world_state *state);

void node_await_others(struct node *node, struct slot_plan plan);
void node_note_swap(struct node *node, int64_t swapped_ns, int64_t missed_slots);
