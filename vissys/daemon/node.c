#include "vissys/daemon/node.h"

#include <stdlib.h>

#include "vissys/base/clock.h"
#include "vissys/daemon/daemon_state.h"

/* As shares of a slot: how long a follower waits for the state, and when the barrier gives up. The rest of
 * the slot is for waking late and for the swap, so that a straggler costs nobody else a refresh. */
static const double STATE_DEADLINE = 0.35, BARRIER_DEADLINE = 0.7;
static const double LONGEST_GUESS_S = 0.5;

bool node_start(struct daemon *daemon, struct error *err)
{
    struct node *node = &daemon->node;
    const struct cluster_settings *settings = &daemon->desc.settings->cluster;
    node->role = settings->role;
    node->heard_ns = clock_now_ns();
    if (node->role == CLUSTER_NONE)
        return true;
    daemon->pacer.late_latch = false; /* the state needs the time to travel */
    if (!(node->cluster = cluster_create(settings, daemon->stage->rig, err)))
        return false;
    node->has_changer = node->role == CLUSTER_FOLLOWER &&
                        pthread_create(&node->changer, NULL, daemon_follow_changes, daemon) == 0;
    return node->role == CLUSTER_LEADER || node->has_changer ||
           fail(err, ERR_SYSTEM, "cannot start the follower's thread");
}

void node_stop(struct daemon *daemon)
{
    if (daemon->node.has_changer)
        pthread_join(daemon->node.changer, NULL);
    cluster_destroy(&daemon->node.cluster);
}

static int64_t into_slot_ns(const struct daemon *daemon, struct slot_plan plan, double share)
{
    return plan.start_ns + (int64_t)(share * daemon->pacer.period_ns);
}

void node_listen(struct daemon *daemon, struct slot_plan plan)
{
    struct node *node = &daemon->node;
    if (node->role != CLUSTER_FOLLOWER)
        return;
    bool expected = node->newest && seconds_from_ns(plan.start_ns - node->heard_ns) < LONGEST_GUESS_S;
    int64_t known_ns = node->newest ? node->heard_ns : 0;
    node->newest = cluster_await_slot(node->cluster, into_slot_ns(daemon, plan, -0.5),
                                      expected ? into_slot_ns(daemon, plan, STATE_DEADLINE) : 0);
    node->slot = -1;
    if (!node->newest || node->newest->start_ns == known_ns)
        return;

    node->returns += !expected;
    node->heard_ns = node->newest->start_ns;
    if (llabs(node->heard_ns - plan.start_ns) < (int64_t)(daemon->pacer.period_ns / 2))
        node->slot = node->newest->slot;
    pacer_align(&daemon->pacer, node->heard_ns);
    struct stage *stage =
        node->newest->revision == node->armed_revision ? atomic_exchange(&node->armed, NULL) : NULL;
    if (stage) {
        struct stage *old = daemon->stage;
        daemon_install_stage(daemon, stage);
        node->replaced = old;
    }
}

bool node_follow(struct daemon *daemon, struct slot_plan plan)
{
    const struct node *node = &daemon->node;
    if (node->role != CLUSTER_FOLLOWER)
        return false;
    if (!node->newest) /* the first state stands until the leader is heard */
        return true;
    world_state_copy(&daemon->state, &node->newest->state);
    daemon->state.cut += node->returns << 12;
    if (node->slot < 0)
        world_state_advance(&daemon->state,
                            clamp(seconds_from_ns(plan.start_ns - node->heard_ns), 0, LONGEST_GUESS_S));
    return true;
}

void node_lead(struct daemon *daemon, struct slot_plan plan)
{
    struct node *node = &daemon->node;
    if (node->role != CLUSTER_LEADER)
        return;
    struct shared_slot *shared = cluster_next_slot(node->cluster);
    shared->slot = node->slot = plan.slot;
    shared->start_ns = plan.start_ns;
    shared->revision = node->revision;
    world_state_copy(&shared->state, &daemon->state);
    cluster_publish(node->cluster);
}

void node_await_others(struct daemon *daemon, struct slot_plan plan)
{
    if (daemon->node.cluster && daemon->node.slot >= 0)
        cluster_barrier(daemon->node.cluster, daemon->node.slot,
                        into_slot_ns(daemon, plan, BARRIER_DEADLINE));
}

void node_note_swap(struct daemon *daemon, int64_t swapped_ns)
{
    if (daemon->node.cluster && daemon->node.slot >= 0)
        cluster_note_swap(daemon->node.cluster, daemon->node.slot, swapped_ns, daemon->status.missed);
}

bool node_is_adrift(const struct daemon *daemon, int64_t now_ns)
{
    return daemon->node.role == CLUSTER_FOLLOWER &&
           seconds_from_ns(now_ns - daemon->node.heard_ns) > daemon->stage->rig->policy.stale_after_s;
}
