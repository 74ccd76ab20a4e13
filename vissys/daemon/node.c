#include "vissys/daemon/node.h"

#include <stdlib.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/daemon/display/refresh_clock.h"
#include "vissys/world/scene.h"

/* As shares of a slot: how long a follower waits for the state, and when the barrier gives up. The rest of
 * the slot is for waking late and for the swap, so that a straggler costs nobody else a refresh. */
static const double STATE_DEADLINE = 0.35, BARRIER_DEADLINE = 0.7;
static const double LONGEST_GUESS_S = 0.5;
enum { NOT_THE_LEADERS = -1 };

struct node {
    struct cluster *cluster;
    enum cluster_role role;
    int64_t slot; /* the one being drawn, by the leader's count */

    /* A follower's. */
    const struct shared_slot *newest;
    int64_t heard_ns, heard_slot;
    struct refresh_clock leader_clock;
    uint32_t leader_cut, cuts;
};

struct node *node_create(struct cluster *cluster, enum cluster_role role, int64_t now_ns)
{
    struct node *node = allocate(1, sizeof *node);
    *node = (struct node){.cluster = cluster, .role = role, .slot = NOT_THE_LEADERS, .heard_ns = now_ns};
    return node;
}

void node_destroy(struct node **node)
{
    free(*node);
    *node = NULL;
}

enum cluster_role node_role(const struct node *node)
{
    return node->role;
}

static int64_t into_slot_ns(struct slot_plan plan, double share)
{
    return plan.start_ns + (int64_t)(share * (double)(plan.display_ns - plan.start_ns));
}

/* A leader that comes back may be another process, whose counts mean nothing beside the last one's. */
static void take_word(struct node *node, bool has_returned)
{
    const struct shared_slot *word = node->newest;
    if (has_returned || word->state.cut != node->leader_cut)
        node->cuts++;
    if (has_returned || word->slot <= node->heard_slot)
        node->leader_clock = refresh_clock_make(0);
    refresh_clock_observe(&node->leader_clock, word->start_ns, word->slot - node->heard_slot);
    node->leader_cut = word->state.cut;
    node->heard_ns = word->start_ns;
    node->heard_slot = word->slot;
}

struct leader_word node_listen(struct node *node, struct slot_plan plan)
{
    if (node->role != CLUSTER_FOLLOWER)
        return (struct leader_word){.is_new = false};
    bool expected = node->newest && seconds_from_ns(plan.start_ns - node->heard_ns) < LONGEST_GUESS_S;
    int64_t known_ns = node->newest ? node->heard_ns : 0;
    node->newest = cluster_await_slot(node->cluster, into_slot_ns(plan, -0.5),
                                      expected ? into_slot_ns(plan, STATE_DEADLINE) : 0);
    node->slot = NOT_THE_LEADERS;
    if (!node->newest || node->newest->start_ns == known_ns)
        return (struct leader_word){.is_new = false};

    take_word(node, !expected);
    if (node->heard_ns > into_slot_ns(plan, -0.5) && node->heard_ns < into_slot_ns(plan, 0.5))
        node->slot = node->heard_slot;
    return (struct leader_word){true, node->heard_ns, refresh_clock_hz(&node->leader_clock),
                                node->newest->revision};
}

void node_follow(struct node *node, struct slot_plan plan, struct world_state *state)
{
    if (!node->newest)
        return;
    world_state_copy(state, &node->newest->state);
    state->cut = node->cuts;
    if (node->slot == NOT_THE_LEADERS)
        world_state_advance(state,
                            clamp(seconds_from_ns(plan.start_ns - node->heard_ns), 0, LONGEST_GUESS_S));
}

bool node_is_adrift(const struct node *node, double patience_s, int64_t now_ns)
{
    return node->role == CLUSTER_FOLLOWER && seconds_from_ns(now_ns - node->heard_ns) > patience_s;
}

void node_lead(struct node *node, struct slot_plan plan, int64_t revision, const struct world_state *state)
{
    if (node->role != CLUSTER_LEADER)
        return;
    struct shared_slot *shared = cluster_next_slot(node->cluster);
    shared->slot = node->slot = plan.slot;
    shared->start_ns = plan.start_ns;
    shared->revision = revision;
    world_state_copy(&shared->state, state);
    cluster_publish(node->cluster);
}

void node_await_others(struct node *node, struct slot_plan plan)
{
    if (node->slot != NOT_THE_LEADERS)
        cluster_barrier(node->cluster, node->slot, into_slot_ns(plan, BARRIER_DEADLINE));
}

void node_note_swap(struct node *node, int64_t swapped_ns, int64_t missed_slots)
{
    if (node->slot != NOT_THE_LEADERS)
        cluster_note_swap(node->cluster, node->slot, swapped_ns, missed_slots);
}
