#include "vissys/cluster/leader.h"

#include <stdlib.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/cluster/rig_history.h"
#include "vissys/cluster/roster.h"

static const int64_t RESEND_RIG_NS = 2 * NS_PER_S;
static const int64_t SETTLING_NS = 2 * NS_PER_S; /* for a follower to show a rig that it voted for */

struct rig_version {
    int64_t revision; /* 0 for none */
    struct identity identity;
    char *text;
};

struct leader {
    struct transport transport;
    struct slot_exchange *exchange;
    struct message incoming, outgoing;
    struct roster roster;
    int64_t slot, released_slot;
    int64_t slot_count, malformed;

    struct rig_version shown, proposed;
    int change_kind;
    int64_t settled_ns;
    bool has_news; /* a change has moved on, and the followers should hear at once */
    /* Apart, so that the many steps of an alignment do not push out what followers have in their files. */
    struct rig_history shown_before, saved_before;
};

struct leader *leader_create(const struct cluster_settings *settings, const struct rig *rig,
                             struct slot_exchange *exchange, int64_t now_ns, struct error *err)
{
    struct leader *leader = allocate(1, sizeof *leader);
    leader->exchange = exchange;
    leader->released_slot = -1;
    leader->shown = (struct rig_version){now_ns, identity_of(rig, NULL), cJSON_PrintUnformatted(rig->json)};
    rig_history_add(&leader->saved_before, &leader->shown.identity);
    if (!transport_init(&leader->transport, settings, err))
        leader_destroy(&leader);
    return leader;
}

void leader_destroy(struct leader **leader)
{
    struct leader *self = *leader;
    if (!self)
        return;
    transport_finish(&self->transport);
    free(self->shown.text);
    free(self->proposed.text);
    free(self);
    *leader = NULL;
}

void leader_wait(struct leader *leader, int wake_fd, int timeout_ms)
{
    transport_wait(&leader->transport, wake_fd, timeout_ms);
}

static void send_to(struct leader *leader, const struct peer *peer, enum message_kind kind)
{
    leader->outgoing.kind = kind;
    struct bytes encoded = message_encode(&leader->outgoing);
    transport_send(&leader->transport, &peer->address, encoded);
    free(encoded.data);
}

static void broadcast(struct leader *leader, enum message_kind kind)
{
    leader->outgoing.kind = kind;
    struct bytes encoded = message_encode(&leader->outgoing);
    for (struct peer *peer = leader->roster.peers; peer < roster_end(&leader->roster); peer++)
        if (peer_is_admitted(peer) && !transport_send(&leader->transport, &peer->address, encoded))
            peer_lose(peer);
    free(encoded.data);
}

static void offer_rig(struct leader *leader, struct peer *peer, const struct rig_version *rig,
                      int change_kind, int64_t now_ns)
{
    if (now_ns - peer->offered_ns < RESEND_RIG_NS)
        return;
    peer->offered_ns = now_ns;
    leader->outgoing.offer = (struct rig_offer){rig->revision, change_kind, {rig->text, strlen(rig->text)}};
    send_to(leader, peer, MESSAGE_OFFER);
}

static void welcome(struct leader *leader, struct peer *peer, int64_t hello_sent_ns, int64_t now_ns)
{
    leader->outgoing.welcome =
        (struct welcome){hello_sent_ns, now_ns, leader->shown.revision, leader->proposed.revision};
    send_to(leader, peer, MESSAGE_WELCOME);
    if (leader->proposed.revision && peer->vote.revision != leader->proposed.revision)
        offer_rig(leader, peer, &leader->proposed, leader->change_kind, now_ns);
}

static void admit(struct leader *leader, struct peer *peer, int64_t now_ns)
{
    if (!peer_is_admitted(peer)) {
        log_info("follower \"%s\" has joined", peer->name);
        peer->state = PEER_DROPPED;
        peer->offered_ns = 0;
    }
    welcome(leader, peer, peer->hello.sent_ns, now_ns);
}

static void refuse(struct leader *leader, struct peer *peer, const struct refusal *refusal)
{
    if (peer->state != PEER_REFUSED || strcmp(peer->refusal.reason, refusal->reason) != 0)
        log_error("follower \"%s\" is refused: it %s", peer->name, refusal->reason);
    peer->state = PEER_REFUSED;
    peer->refusal = *refusal;
    leader->outgoing.refusal = *refusal;
    send_to(leader, peer, MESSAGE_REFUSAL);
}

static bool was_ours(const struct leader *leader, const struct identity *identity)
{
    return rig_history_has(&leader->saved_before, identity) ||
           rig_history_has(&leader->shown_before, identity);
}

static void answer_hello(struct leader *leader, struct peer *peer, int protocol, int64_t now_ns)
{
    const struct hello *hello = &peer->hello;
    bool voted = peer->vote.revision == leader->shown.revision;
    bool about_to_show = voted && peer_is_admitted(peer) && now_ns - leader->settled_ns < SETTLING_NS;
    bool loaded_ours = voted && identity_equal(&peer->vote.identity, &hello->shown);
    struct refusal refusal;
    if (protocol != CLUSTER_PROTOCOL) {
        snprintf(refusal.reason, sizeof refusal.reason, "speaks protocol version %d, and the leader %d",
                 protocol, CLUSTER_PROTOCOL);
        refuse(leader, peer, &refusal);
    } else if (identity_equal(&hello->shown, &leader->shown.identity) || about_to_show) {
        admit(leader, peer, now_ns);
    } else if (voted && peer->vote.objection[0]) {
        snprintf(refusal.reason, sizeof refusal.reason, "cannot load the leader's rig: %.500s",
                 peer->vote.objection);
        refuse(leader, peer, &refusal);
    } else if (!loaded_ours && (was_ours(leader, &hello->shown) || was_ours(leader, &hello->stored))) {
        peer->state = PEER_CATCHING_UP;
        offer_rig(leader, peer, &leader->shown, CHANGE_CATCH_UP, now_ns);
    } else {
        identity_describe_difference(&hello->shown, &leader->shown.identity, refusal.reason,
                                     sizeof refusal.reason);
        refuse(leader, peer, &refusal);
    }
}

static void take_hello(struct leader *leader, const struct peer_address *from, const struct message *message,
                       int64_t now_ns)
{
    struct peer *peer = roster_find(&leader->roster, from);
    if (!peer)
        peer = roster_enrol(&leader->roster, from, &message->hello, now_ns);
    if (!peer)
        return;
    peer->heard_ns = now_ns;
    peer->hello = message->hello;
    answer_hello(leader, peer, message->protocol, now_ns);
}

static void take_ready(const struct leader *leader, struct peer *peer, const struct ready *ready,
                       int64_t now_ns)
{
    struct drawn_slot drawn = slot_exchange_drawn(leader->exchange);
    bool too_late = drawn.slot == ready->slot && now_ns >= drawn.deadline_ns;
    if (!too_late)
        peer->ready_slot = ready->slot;
    peer->missed_slots = ready->last_swap.missed_slots;
    int64_t own_ns = slot_exchange_swap_time_ns(leader->exchange, ready->last_swap.slot);
    if (own_ns && ready->last_swap.time_ns && peer->state == PEER_IN_STEP) {
        peer->skew_ms = ms_from_ns(ready->last_swap.time_ns - own_ns);
        histogram_add(&peer->skews, fabs(peer->skew_ms));
    }
}

/* False for a kind that no follower sends. */
static bool take_message(struct leader *leader, const struct peer_address *from,
                         const struct message *message, int64_t now_ns)
{
    struct peer *peer = roster_find(&leader->roster, from);
    switch (message->kind) {
    case MESSAGE_HELLO: take_hello(leader, from, message, now_ns); return true;
    case MESSAGE_READY:
        if (peer)
            take_ready(leader, peer, &message->ready, now_ns);
        break;
    case MESSAGE_VOTE:
        if (peer)
            peer->vote = message->vote;
        break;
    default: return false;
    }
    if (peer)
        peer->heard_ns = now_ns;
    return true;
}

bool leader_receive(struct leader *leader, int64_t now_ns)
{
    struct peer_address from;
    struct bytes frame;
    if (!transport_receive(&leader->transport, &from, &frame))
        return false;
    if (!message_decode(frame.data, frame.size, &leader->incoming) ||
        !take_message(leader, &from, &leader->incoming, now_ns))
        leader->malformed++;
    return true;
}

static void send_state(struct leader *leader, const struct shared_slot *shared)
{
    struct shared_slot *outgoing = &leader->outgoing.state;
    outgoing->slot = shared->slot;
    outgoing->start_ns = shared->start_ns;
    outgoing->revision = shared->revision;
    world_state_copy(&outgoing->state, &shared->state);
    broadcast(leader, MESSAGE_STATE);
    roster_judge_slot(&leader->roster, leader->slot);
    leader->slot = shared->slot;
    leader->slot_count++;
}

static void announce_news(struct leader *leader, int64_t now_ns)
{
    for (struct peer *peer = leader->roster.peers; peer < roster_end(&leader->roster); peer++)
        if (peer_is_admitted(peer)) {
            peer->offered_ns = 0;
            welcome(leader, peer, 0, now_ns);
        }
    leader->has_news = false;
}

static void release_barrier(struct leader *leader)
{
    leader->outgoing.go_slot = leader->slot;
    broadcast(leader, MESSAGE_GO);
    leader->released_slot = leader->slot;
    slot_exchange_release(leader->exchange, leader->slot);
}

void leader_update(struct leader *leader, int64_t now_ns)
{
    const struct shared_slot *shared = slot_exchange_take(leader->exchange);
    if (shared)
        send_state(leader, shared);
    roster_expire_silent(&leader->roster, now_ns);
    if (leader->has_news)
        announce_news(leader, now_ns);
    bool drawn = slot_exchange_drawn(leader->exchange).slot == leader->slot;
    if (drawn && leader->released_slot != leader->slot && roster_all_ready(&leader->roster, leader->slot))
        release_barrier(leader);
}

struct identity leader_shown_identity(const struct leader *leader)
{
    return leader->shown.identity;
}

void leader_propose(struct leader *leader, int64_t revision, char *rig_text, int change_kind)
{
    leader->proposed = (struct rig_version){.revision = revision, .text = rig_text};
    leader->change_kind = change_kind;
    leader->has_news = true;
}

void leader_set_proposed_identity(struct leader *leader, const struct identity *identity)
{
    leader->proposed.identity = *identity;
}

/* One that is lost meanwhile has no vote, and catches up when it returns. */
const char *leader_count_votes(const struct leader *leader, struct error *err)
{
    const char *awaited = NULL;
    for (const struct peer *peer = leader->roster.peers; peer < roster_end(&leader->roster); peer++) {
        const struct vote *vote = &peer->vote;
        if (!peer_is_admitted(peer))
            continue;
        if (vote->revision != leader->proposed.revision) {
            awaited = peer->name;
        } else if (vote->objection[0]) {
            error_set(err, ERR_VALUE, "follower \"%s\": %s", peer->name, vote->objection);
        } else if (!identity_equal(&vote->identity, &leader->proposed.identity)) {
            char difference[REASON_SIZE];
            identity_describe_difference(&vote->identity, &leader->proposed.identity, difference,
                                         sizeof difference);
            error_set(err, ERR_VALUE, "follower \"%s\": %s", peer->name, difference);
        }
    }
    return awaited;
}

void leader_settle(struct leader *leader, bool adopted, int64_t now_ns)
{
    if (adopted) {
        free(leader->shown.text);
        leader->shown = leader->proposed;
        leader->settled_ns = now_ns;
        rig_history_add(&leader->shown_before, &leader->shown.identity);
    } else {
        free(leader->proposed.text);
    }
    leader->proposed = (struct rig_version){0};
    leader->has_news = true;
}

int64_t leader_slot_count(const struct leader *leader)
{
    return leader->slot_count;
}

void leader_report(const struct leader *leader, cJSON *object, int64_t now_ns)
{
    cJSON_AddNumberToObject(object, "malformed", (double)leader->malformed);
    cJSON_AddNumberToObject(object, "strangers", (double)leader->transport.unknown_keys);
    roster_report(&leader->roster, object, now_ns);
}
