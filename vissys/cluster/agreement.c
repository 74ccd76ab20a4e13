/* Changes of rig on all nodes or none: a two-phase commit, whose second phase is the revision in each slot.
 */
#include <stdlib.h>

#include "vissys/cluster/cluster_state.h"

static const int64_t LONGEST_VOTE_NS = 120 * NS_PER_S, POLL_NS = 2 * NS_PER_MS;

static void unlock_and_wake(struct cluster *cluster)
{
    pthread_mutex_unlock(&cluster->lock);
    transport_wake(&cluster->transport);
}

int64_t cluster_propose(struct cluster *cluster, const cJSON *rig_json, int change_kind)
{
    struct leader *leader = &cluster->leader;
    char *text = cJSON_PrintUnformatted(rig_json);
    int64_t revision = clock_now_ns(); /* a restarted leader must not use one again */
    pthread_mutex_lock(&cluster->lock);
    leader->proposed = revision;
    leader->proposed_text = text;
    leader->change_kind = change_kind;
    leader->announce = true;
    unlock_and_wake(cluster);
    return revision;
}

/* Returns a follower that has yet to vote, or NULL. One that is lost meanwhile catches up when it returns. */
static const struct peer *count_votes(const struct cluster *cluster, struct error *err)
{
    const struct peer *silent = NULL;
    char difference[REASON_SIZE];
    for (const struct peer *peer = cluster->leader.peers;
         peer < cluster->leader.peers + CLUSTER_MAX_FOLLOWERS; peer++) {
        if (peer->standing != STANDING_IN_STEP && peer->standing != STANDING_DROPPED)
            continue;
        identity_describe_difference(&peer->voted_identity, &cluster->next_identity, difference,
                                     sizeof difference);
        if (peer->voted_revision != cluster->leader.proposed)
            silent = peer;
        else if (peer->objection[0] || !identity_equal(&peer->voted_identity, &cluster->next_identity))
            error_set(err, ERR_VALUE, "follower \"%s\": %s", peer->name,
                      peer->objection[0] ? peer->objection : difference);
    }
    return silent;
}

bool cluster_await_votes(struct cluster *cluster, const struct rig *rig, bool same_scene,
                         const atomic_bool *cancelled, struct error *err)
{
    struct identity next = identity_of(rig, same_scene ? &cluster->identity : NULL);
    int64_t limit_ns = clock_now_ns() + LONGEST_VOTE_NS;
    for (;; clock_sleep_until(clock_now_ns() + POLL_NS)) {
        pthread_mutex_lock(&cluster->lock);
        cluster->next_identity = next;
        const struct peer *silent = count_votes(cluster, err);
        if (silent && (*cancelled || clock_now_ns() > limit_ns))
            error_set(err, ERR_SYSTEM, "follower \"%s\" did not get the rig ready in time", silent->name);
        pthread_mutex_unlock(&cluster->lock);
        if (!silent || err->code)
            return !err->code;
    }
}

void cluster_settle(struct cluster *cluster, bool adopted)
{
    struct leader *leader = &cluster->leader;
    pthread_mutex_lock(&cluster->lock);
    free(adopted ? leader->rig_text : leader->proposed_text);
    if (adopted) {
        leader->rig_text = leader->proposed_text;
        leader->revision = leader->proposed;
        leader->settled_ns = clock_now_ns();
        leader->history[1 + (leader->history_count++ - 1) % (REMEMBERED_RIGS - 1)] = cluster->identity =
            cluster->next_identity;
    }
    leader->proposed = 0;
    leader->proposed_text = NULL;
    leader->announce = true;
    unlock_and_wake(cluster);
}

bool cluster_take_proposal(struct cluster *cluster, struct proposal *out)
{
    pthread_mutex_lock(&cluster->lock);
    *out = cluster->follower.proposal;
    cluster->follower.proposal.rig_text = NULL;
    pthread_mutex_unlock(&cluster->lock);
    return out->rig_text;
}

void cluster_vote(struct cluster *cluster, int64_t revision, const struct rig *rig, bool same_scene,
                  const char *cause)
{
    struct identity next = rig ? identity_of(rig, same_scene ? &cluster->identity : NULL) : cluster->identity;
    struct follower *follower = &cluster->follower;
    pthread_mutex_lock(&cluster->lock);
    cluster->next_identity = next;
    follower->voted_revision = revision;
    follower->vote_due = true;
    snprintf(follower->objection, sizeof follower->objection, "%s", rig ? "" : cause);
    unlock_and_wake(cluster);
}

bool cluster_proposal_is_dead(struct cluster *cluster, int64_t revision)
{
    const struct follower *follower = &cluster->follower;
    pthread_mutex_lock(&cluster->lock);
    bool dead = follower->leader != LEADER_CONNECTED ||
                (revision != follower->leader_proposed && revision != follower->leader_revision);
    pthread_mutex_unlock(&cluster->lock);
    return dead;
}

void cluster_adopt(struct cluster *cluster)
{
    pthread_mutex_lock(&cluster->lock);
    cluster->identity = cluster->next_identity;
    cluster->follower.next_hello_ns = 0;
    unlock_and_wake(cluster);
}
