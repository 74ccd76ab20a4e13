/* One rig across several computers. ZeroMQ has a thread of its own; the frame loop only passes values to it
 * and waits, up to a deadline, for its word. All times here are by this computer's clock. */
#pragma once

#include <stdatomic.h>

#include "vissys/cluster/follower.h"

struct cluster;

/* The settings must outlive it. */
struct cluster *cluster_create(const struct cluster_settings *settings, const struct rig *rig,
                               struct error *err);
void cluster_destroy(struct cluster **cluster);
void cluster_report(struct cluster *cluster, cJSON *object);

/* For the frame loop. */

/* Leader: fill it in, then publish it. */
struct shared_slot *cluster_next_slot(struct cluster *cluster);
void cluster_publish(struct cluster *cluster);

/* Follower: the newest slot from the leader, or NULL if none has ever come. Waits for one that starts after
 * `after_ns`, but not past the deadline. */
const struct shared_slot *cluster_await_slot(struct cluster *cluster, int64_t after_ns, int64_t deadline_ns);

/* Says that the slot is drawn, and waits until it is on every node that keeps up, but not past the deadline.
 */
void cluster_barrier(struct cluster *cluster, int64_t slot, int64_t deadline_ns);
void cluster_note_swap(struct cluster *cluster, int64_t slot, int64_t swapped_ns, int64_t missed_slots);

/* For changes of rig, on other threads. */

/* Leader. Proposes a rig, and returns its revision; collects the followers' votes; and settles it either way.
 * Followers show the rig with the first slot that carries that revision. */
int64_t cluster_propose(struct cluster *cluster, const cJSON *rig_json, int change_kind);
bool cluster_await_votes(struct cluster *cluster, const struct rig *rig, bool same_scene,
                         const atomic_bool *cancelled, struct error *err);
void cluster_settle(struct cluster *cluster, bool adopted);
/* Leader, once the rig on show is in its file, and not during a change. Has each follower put it in its own,
 * and waits for them. The error names those that failed; they keep trying. One that is away does so on its
 * return. */
bool cluster_save(struct cluster *cluster, struct error *err);

/* Follower. */
bool cluster_take_proposal(struct cluster *cluster, struct proposal *out);
/* With the rig that is ready, or else NULL and the cause. */
void cluster_vote(struct cluster *cluster, int64_t revision, const struct rig *rig, bool same_scene,
                  const char *cause);
bool cluster_proposal_is_dead(struct cluster *cluster, int64_t revision);
/* The rig of the last vote is on show. */
void cluster_adopt(struct cluster *cluster);
