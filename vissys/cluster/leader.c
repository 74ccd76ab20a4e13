/* The leader's side: who is let in, the state of each slot, and the barrier. */
#include <stdlib.h>

#include "vissys/base/log.h"
#include "vissys/cluster/cluster_state.h"

enum { SLOTS_TO_DROP = 4, SLOTS_TO_REJOIN = 8 };
static const int64_t RESEND_RIG_NS = 2 * NS_PER_S, SETTLING_NS = 2 * NS_PER_S, LISTED_NS = 3 * NS_PER_S;

static bool is_admitted(const struct peer *peer)
{
    return peer->standing == STANDING_IN_STEP || peer->standing == STANDING_DROPPED;
}

static struct peer *find_peer(struct leader *leader, const struct peer_address *address)
{
    for (struct peer *peer = leader->peers; peer < leader->peers + CLUSTER_MAX_FOLLOWERS; peer++)
        if (peer->standing && peer->address.size == address->size &&
            memcmp(peer->address.bytes, address->bytes, address->size) == 0)
            return peer;
    return NULL;
}

/* A node that comes back takes its old place. */
static struct peer *seat_peer(struct leader *leader, const struct peer_address *address, const char *name,
                              int64_t now_ns)
{
    struct peer *seat = NULL;
    for (struct peer *peer = leader->peers; peer < leader->peers + CLUSTER_MAX_FOLLOWERS; peer++) {
        bool gone = peer->standing == STANDING_LOST || now_ns - peer->heard_ns > SILENCE_NS / 2;
        if (gone && peer->standing && strncmp(peer->name, name, sizeof peer->name - 1) == 0) {
            seat = peer;
            break;
        }
        if ((!peer->standing || peer->standing == STANDING_LOST) &&
            (!seat || peer->heard_ns < seat->heard_ns))
            seat = peer;
    }
    if (seat) {
        *seat = (struct peer){.standing = STANDING_LOST, .address = *address, .ready_slot = -1};
        snprintf(seat->name, sizeof seat->name, "%.*s", (int)sizeof seat->name - 1, name);
    }
    return seat;
}

static void send_rig(struct cluster *cluster, struct peer *peer, bool catching_up, int64_t now_ns)
{
    struct leader *leader = &cluster->leader;
    struct message *message = cluster_compose(cluster, MESSAGE_PROPOSAL);
    char *text = catching_up ? leader->rig_text : leader->proposed_text;
    if (now_ns - peer->sent_rig_ns < RESEND_RIG_NS)
        return;
    peer->sent_rig_ns = now_ns;
    message->revision = catching_up ? leader->revision : leader->proposed;
    message->change_kind = catching_up ? -1 : leader->change_kind;
    message->rig = (struct bytes){text, strlen(text)};
    cluster_send(cluster, &peer->address);
}

static void welcome(struct cluster *cluster, struct peer *peer, int64_t asked_ns, int64_t now_ns)
{
    struct leader *leader = &cluster->leader;
    struct message *message = cluster_compose(cluster, MESSAGE_WELCOME);
    message->asked_ns = asked_ns;
    message->time_ns = now_ns;
    message->revision = leader->revision;
    message->proposed = leader->proposed;
    cluster_send(cluster, &peer->address);
    if (leader->proposed && peer->voted_revision != leader->proposed)
        send_rig(cluster, peer, false, now_ns);
}

static void refuse(struct cluster *cluster, struct peer *peer, const char *reason)
{
    if (peer->standing != STANDING_REFUSED || strcmp(peer->reason, reason) != 0)
        log_error("follower \"%s\" is refused: it %s", peer->name, reason);
    peer->standing = STANDING_REFUSED;
    snprintf(peer->reason, sizeof peer->reason, "%s", reason);
    memcpy(cluster_compose(cluster, MESSAGE_REFUSAL)->text, peer->reason, sizeof peer->reason);
    cluster_send(cluster, &peer->address);
}

/* Whether it has, or started with, a rig that we have shown. */
static bool is_only_behind(const struct leader *leader, const struct message *hello)
{
    for (int i = 0; i < leader->history_count && i < REMEMBERED_RIGS; i++)
        if (identity_equal(&leader->history[i], &hello->identity) ||
            identity_equal(&leader->history[i], &hello->first_identity))
            return true;
    return false;
}

static void greet(struct cluster *cluster, struct peer *peer, int64_t now_ns)
{
    const struct leader *leader = &cluster->leader;
    const struct message *hello = &cluster->incoming;
    char reason[REASON_SIZE];
    bool voted = peer->voted_revision == leader->revision && leader->revision;
    if (hello->protocol != CLUSTER_PROTOCOL) {
        snprintf(reason, sizeof reason, "speaks protocol version %d, and the leader %d", (int)hello->protocol,
                 CLUSTER_PROTOCOL);
        refuse(cluster, peer, reason);
    } else if (identity_equal(&hello->identity, &cluster->identity) ||
               (is_admitted(peer) && voted && now_ns - leader->settled_ns < SETTLING_NS)) {
        if (!is_admitted(peer)) {
            log_info("follower \"%s\" has joined", peer->name);
            peer->standing = STANDING_DROPPED;
            peer->sent_rig_ns = 0;
        }
        peer->channel_count = hello->channel_count;
        memcpy(peer->channels, hello->channels, sizeof peer->channels);
        welcome(cluster, peer, hello->asked_ns, now_ns);
    } else if (voted && peer->objection[0]) {
        snprintf(reason, sizeof reason, "cannot load the leader's rig: %.500s", peer->objection);
        refuse(cluster, peer, reason);
    } else if (is_only_behind(leader, hello) &&
               !(voted && identity_equal(&peer->voted_identity, &hello->identity))) {
        peer->standing = STANDING_CATCHING_UP;
        send_rig(cluster, peer, true, now_ns);
    } else {
        identity_describe_difference(&hello->identity, &cluster->identity, reason, sizeof reason);
        refuse(cluster, peer, reason);
    }
}

static void note_ready(struct cluster *cluster, struct peer *peer, int64_t now_ns)
{
    const struct message *ready = &cluster->incoming;
    int64_t own_ns = cluster_swap_time_ns(cluster, ready->shown_slot);
    if (cluster->ready_slot != ready->slot || now_ns < cluster->deadline_ns)
        peer->ready_slot = ready->slot;
    peer->missed = ready->missed;
    if (own_ns && ready->time_ns && peer->standing == STANDING_IN_STEP) {
        peer->skew_ms = ms_from_ns(ready->time_ns - own_ns);
        histogram_add(&peer->skews, fabs(peer->skew_ms));
    }
}

bool leader_receive(struct cluster *cluster, const struct peer_address *from, int64_t now_ns)
{
    const struct message *message = &cluster->incoming;
    struct peer *peer = find_peer(&cluster->leader, from);
    if (message->kind != MESSAGE_HELLO && message->kind != MESSAGE_READY && message->kind != MESSAGE_VOTE)
        return false;
    if (!peer && (message->kind != MESSAGE_HELLO ||
                  !(peer = seat_peer(&cluster->leader, from, message->text, now_ns))))
        return true;
    peer->heard_ns = now_ns;
    if (message->kind == MESSAGE_HELLO) {
        greet(cluster, peer, now_ns);
    } else if (message->kind == MESSAGE_READY) {
        note_ready(cluster, peer, now_ns);
    } else {
        peer->voted_revision = message->revision;
        peer->voted_identity = message->identity;
        memcpy(peer->objection, message->text, sizeof peer->objection);
    }
    return true;
}

static void lose(struct peer *peer)
{
    if (is_admitted(peer))
        log_warning("follower \"%s\" is lost", peer->name);
    peer->standing = is_admitted(peer) ? STANDING_LOST : STANDING_VACANT;
}

static void broadcast(struct cluster *cluster)
{
    struct bytes encoded = message_encode(&cluster->outgoing);
    for (struct peer *peer = cluster->leader.peers; peer < cluster->leader.peers + CLUSTER_MAX_FOLLOWERS;
         peer++)
        if (is_admitted(peer) && !transport_send(&cluster->transport, &peer->address, encoded))
            lose(peer);
    free(encoded.data);
}

/* The barrier waits only for those in step. */
static void judge_punctuality(struct peer *peer, int64_t slot)
{
    bool in_step = peer->standing == STANDING_IN_STEP;
    peer->streak = (peer->ready_slot == slot) != in_step ? peer->streak + 1 : 0;
    if (peer->streak < (in_step ? SLOTS_TO_DROP : SLOTS_TO_REJOIN))
        return;
    peer->standing = in_step ? STANDING_DROPPED : STANDING_IN_STEP;
    peer->drops += in_step;
    peer->streak = 0;
    log_debug("follower \"%s\" %s", peer->name, in_step ? "is late, and no longer waited for" : "is in step");
}

static void send_state(struct cluster *cluster)
{
    struct leader *leader = &cluster->leader;
    const struct shared_slot *shared = &cluster->slots[cluster->slot_handoff.reading];
    struct message *message = cluster_compose(cluster, MESSAGE_STATE);
    message->slot = shared->slot;
    message->time_ns = shared->start_ns;
    message->revision = shared->revision;
    world_state_copy(&message->state, &shared->state);
    broadcast(cluster);
    for (struct peer *peer = leader->peers; peer < leader->peers + CLUSTER_MAX_FOLLOWERS; peer++)
        if (is_admitted(peer))
            judge_punctuality(peer, leader->slot);
    leader->slot = shared->slot;
    cluster->slots_served++;
}

void leader_tend(struct cluster *cluster, int64_t now_ns)
{
    struct leader *leader = &cluster->leader;
    if (handoff_take(&cluster->slot_handoff))
        send_state(cluster);
    bool all_ready = cluster->ready_slot == leader->slot && cluster->go_slot != leader->slot;
    for (struct peer *peer = leader->peers; peer < leader->peers + CLUSTER_MAX_FOLLOWERS; peer++) {
        if (peer->standing && peer->standing != STANDING_LOST &&
            now_ns - peer->heard_ns > (is_admitted(peer) ? SILENCE_NS : LISTED_NS))
            lose(peer);
        if (leader->announce && is_admitted(peer)) {
            peer->sent_rig_ns = 0;
            welcome(cluster, peer, 0, now_ns);
        }
        all_ready = all_ready && (peer->standing != STANDING_IN_STEP || peer->ready_slot == leader->slot);
    }
    leader->announce = false;
    if (all_ready) {
        cluster_compose(cluster, MESSAGE_GO)->slot = leader->slot;
        broadcast(cluster);
        cluster->go_slot = leader->slot;
        sem_post(&cluster->news);
    }
}

static cJSON *report_follower(const struct peer *peer)
{
    static const char *const states[] = {[STANDING_CATCHING_UP] = "catching up",
                                         [STANDING_DROPPED] = "dropped",
                                         [STANDING_IN_STEP] = "in step",
                                         [STANDING_LOST] = "lost"};
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", peer->name);
    if (peer->standing == STANDING_REFUSED) {
        cJSON_AddStringToObject(object, "reason", peer->reason);
        return object;
    }
    cJSON *channels = cJSON_AddArrayToObject(object, "channels");
    for (int i = 0; i < peer->channel_count; i++)
        cJSON_AddItemToArray(channels, cJSON_CreateString(peer->channels[i]));
    cJSON_AddStringToObject(object, "state", states[peer->standing]);
    cJSON_AddNumberToObject(object, "skew_ms", round_to(peer->skew_ms, 3));
    cJSON_AddNumberToObject(object, "skew_p99_ms", round_to(histogram_percentile_ms(&peer->skews, 99), 3));
    cJSON_AddNumberToObject(object, "missed", (double)peer->missed);
    cJSON_AddNumberToObject(object, "drops", (double)peer->drops);
    return object;
}

void leader_report(const struct cluster *cluster, cJSON *object)
{
    cJSON *followers = cJSON_GetObjectItem(object, "followers"),
          *refused = cJSON_AddArrayToObject(object, "refused"),
          *lost = cJSON_AddArrayToObject(object, "lost");
    for (const struct peer *peer = cluster->leader.peers;
         peer < cluster->leader.peers + CLUSTER_MAX_FOLLOWERS; peer++) {
        bool long_gone = peer->standing == STANDING_LOST && clock_now_ns() - peer->heard_ns > LISTED_NS;
        if (peer->standing)
            cJSON_AddItemToArray(peer->standing == STANDING_REFUSED ? refused
                                 : long_gone                        ? lost
                                                                    : followers,
                                 report_follower(peer));
    }
}
