#include "vissys/cluster/leader.h"

#include <stdio.h>
#include <stdlib.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/cluster/rig_history.h"
#include "vissys/cluster/roster.h"

static const int64_t RETRY_NS = 3 * NS_PER_S;    /* after a follower could not use a rig */
static const int64_t SETTLING_NS = 2 * NS_PER_S; /* for a follower to show a rig that it voted for */

struct rig_version {
    int64_t revision; /* 0 for none */
    struct identity identity;
    char *text;
};

struct leader {
    struct leader_socket *socket;
    struct slot_exchange *exchange;
    struct message incoming, outgoing;
    struct roster roster;
    int64_t slot, released_slot;
    int64_t slot_count, malformed;

    struct rig_version shown, proposed, saved;
    int change_kind;
    int64_t settled_ns;
    bool has_news; /* a change has moved on, and the followers should hear at once */
    /* Apart, so that the many steps of an alignment do not push out what followers have in their files. */
    struct rig_history shown_before, saved_before;
};

struct leader *leader_create(const struct cluster_settings *settings, const struct rig *rig, char *rig_text,
                             struct slot_exchange *exchange, int64_t now_ns, struct error *err)
{
    struct leader *leader = allocate(1, sizeof *leader);
    leader->exchange = exchange;
    leader->released_slot = -1;
    leader->shown = (struct rig_version){now_ns, identity_of(rig, NULL), rig_text};
    leader->socket = leader_socket_create(settings, err);
    if (!leader->socket) {
        leader_destroy(&leader);
        return NULL;
    }
    struct error cause;
    if (!rig_history_record(rig->path, &leader->shown.identity, &leader->saved_before, &cause))
        log_warning("after a restart, a follower that missed a change of rig may be refused: %s",
                    cause.message);
    leader_note_saved(leader, now_ns);
    return leader;
}

void leader_destroy(struct leader **leader)
{
    struct leader *self = *leader;
    if (!self)
        return;
    leader_socket_destroy(&self->socket);
    free(self->shown.text);
    free(self->proposed.text);
    free(self->saved.text);
    free(self);
    *leader = NULL;
}

void leader_wait(struct leader *leader, int wake_fd, int timeout_ms)
{
    leader_socket_wait(leader->socket, wake_fd, timeout_ms);
}

static bool send_to(struct leader *leader, const struct peer_address *to, enum message_kind kind)
{
    leader->outgoing.kind = kind;
    struct bytes encoded = message_encode(&leader->outgoing);
    enum send_result result = leader_socket_send(leader->socket, to, encoded);
    free(encoded.data);
    return result == SEND_QUEUED;
}

static void broadcast(struct leader *leader, enum message_kind kind)
{
    leader->outgoing.kind = kind;
    struct bytes encoded = message_encode(&leader->outgoing);
    for (struct peer *peer = leader->roster.peers; peer < roster_end(&leader->roster); peer++)
        if (peer_is_admitted(peer) &&
            leader_socket_send(leader->socket, &peer->address, encoded) == SEND_DISCONNECTED)
            peer_lose(peer);
    free(encoded.data);
}

static bool is_due(const struct transfer *last, const struct transfer *next)
{
    if (last->revision != next->revision || last->change_kind != next->change_kind)
        return true;
    return last->answered_ns && next->sent_ns - last->answered_ns > RETRY_NS;
}

static void offer_rig(struct leader *leader, struct peer *peer, const struct rig_version *rig,
                      int change_kind, int64_t now_ns)
{
    struct transfer transfer = {.revision = rig->revision, .change_kind = change_kind, .sent_ns = now_ns};
    if (!is_due(&peer->offer, &transfer))
        return;
    leader->outgoing.offer = (struct rig_offer){rig->revision, change_kind, {rig->text, strlen(rig->text)}};
    if (send_to(leader, &peer->address, MESSAGE_OFFER))
        peer->offer = transfer;
}

static bool needs_saving(const struct leader *leader, const struct peer *peer)
{
    return peer->hello.save_error[0] || !identity_equal(&peer->hello.stored, &leader->saved.identity);
}

static void request_save(struct leader *leader, struct peer *peer, int64_t now_ns)
{
    const struct rig_version *rig = &leader->saved;
    struct transfer transfer = {.revision = rig->revision, .sent_ns = now_ns};
    if (!is_due(&peer->save, &transfer))
        return;
    leader->outgoing.save = (struct save_request){now_ns, rig->identity, {rig->text, strlen(rig->text)}};
    if (send_to(leader, &peer->address, MESSAGE_SAVE))
        peer->save = transfer;
}

static void welcome(struct leader *leader, struct peer *peer, int64_t hello_sent_ns, int64_t now_ns)
{
    leader->outgoing.welcome =
        (struct welcome){hello_sent_ns, now_ns, leader->shown.revision, leader->proposed.revision};
    send_to(leader, &peer->address, MESSAGE_WELCOME);
    if (leader->proposed.revision && peer->vote.revision != leader->proposed.revision)
        offer_rig(leader, peer, &leader->proposed, leader->change_kind, now_ns);
    if (needs_saving(leader, peer))
        request_save(leader, peer, now_ns);
}

static void admit(struct leader *leader, struct peer *peer, int64_t now_ns)
{
    if (!peer_is_admitted(peer)) {
        log_info("follower \"%s\" has joined", peer->name);
        peer->state = PEER_DROPPED;
        peer->admitted_ns = now_ns;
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
    send_to(leader, &peer->address, MESSAGE_REFUSAL);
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
        offer_rig(leader, peer, &leader->shown, CHANGE_CATCH_UP, now_ns); /* a missing file may have come */
    } else if (!loaded_ours && (was_ours(leader, &hello->shown) || was_ours(leader, &hello->stored))) {
        peer->state = PEER_CATCHING_UP;
        offer_rig(leader, peer, &leader->shown, CHANGE_CATCH_UP, now_ns);
    } else {
        identity_describe_difference(&hello->shown, &leader->shown.identity, refusal.reason,
                                     sizeof refusal.reason);
        refuse(leader, peer, &refusal);
    }
}

static void refuse_for_room(struct leader *leader, const struct peer_address *to)
{
    struct refusal *refusal = &leader->outgoing.refusal;
    snprintf(refusal->reason, sizeof refusal->reason, "is past the limit of %d followers",
             CLUSTER_MAX_FOLLOWERS);
    send_to(leader, to, MESSAGE_REFUSAL);
}

static void take_save_answer(struct peer *peer, const struct hello *hello, int64_t now_ns)
{
    if (hello->save_answered == peer->save.sent_ns && !peer->save.answered_ns)
        peer->save.answered_ns = now_ns;
    if (hello->save_error[0] && strcmp(hello->save_error, peer->hello.save_error) != 0)
        log_error("follower \"%s\" has not saved the rig: %s", peer->name, hello->save_error);
}

static void take_hello(struct leader *leader, const struct peer_address *from, const struct message *message,
                       int64_t now_ns)
{
    struct peer *peer = roster_find(&leader->roster, from);
    if (!peer)
        peer = roster_enrol(&leader->roster, from, &message->hello, now_ns);
    if (!peer) {
        if (roster_is_full(&leader->roster))
            refuse_for_room(leader, from);
        return;
    }
    peer->heard_ns = now_ns;
    take_save_answer(peer, &message->hello, now_ns);
    peer->hello = message->hello;
    answer_hello(leader, peer, message->protocol, now_ns);
}

static void record_skew(const struct leader *leader, struct peer *peer, struct swap_record swap)
{
    int64_t own_ns = slot_exchange_swap_time_ns(leader->exchange, swap.slot);
    bool under_us = swap.time_ns >= peer->admitted_ns; /* an earlier leader had slots of the same numbers */
    if (!own_ns || !under_us || swap.slot == peer->skew_slot)
        return;
    peer->skew_slot = swap.slot;
    peer->skew_ms = ms_from_ns(swap.time_ns - own_ns);
    histogram_add(&peer->skews, fabs(peer->skew_ms));
}

static void take_ready(const struct leader *leader, struct peer *peer, const struct ready *ready,
                       int64_t now_ns)
{
    struct drawn_slot drawn = slot_exchange_drawn(leader->exchange);
    bool too_late = drawn.slot == ready->slot && now_ns >= drawn.deadline_ns;
    if (!too_late)
        peer->ready_slot = ready->slot;
    peer->missed_slots = ready->last_swap.missed_slots;
    if (peer_is_admitted(peer))
        record_skew(leader, peer, ready->last_swap);
}

static void take_vote(struct peer *peer, const struct vote *vote, int64_t now_ns)
{
    peer->vote = *vote;
    if (vote->revision == peer->offer.revision)
        peer->offer.answered_ns = now_ns;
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
            take_vote(peer, &message->vote, now_ns);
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
    if (!leader_socket_receive(leader->socket, &from, &frame))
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
        if (peer_is_admitted(peer))
            welcome(leader, peer, 0, now_ns);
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
    leader_socket_serve_handshakes(leader->socket, now_ns);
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

void leader_note_saved(struct leader *leader, int64_t now_ns)
{
    free(leader->saved.text);
    leader->saved =
        (struct rig_version){now_ns, leader->shown.identity, string_format("%s", leader->shown.text)};
    rig_history_add(&leader->saved_before, &leader->saved.identity);
    leader->has_news = true;
}

bool leader_list_unsaved(const struct leader *leader, char *out, size_t size)
{
    bool awaited = false;
    out[0] = '\0';
    for (const struct peer *peer = leader->roster.peers; peer < roster_end(&leader->roster); peer++) {
        if (!peer_is_admitted(peer) || !needs_saving(leader, peer))
            continue;
        bool answered = peer->save.revision == leader->saved.revision && peer->save.answered_ns;
        size_t used = strlen(out);
        snprintf(out + used, size - used, "%sfollower \"%s\": %s", used ? "; " : "", peer->name,
                 answered ? peer->hello.save_error : "it has not answered");
        awaited = awaited || !answered;
    }
    return awaited;
}

int64_t leader_slot_count(const struct leader *leader)
{
    return leader->slot_count;
}

void leader_report(const struct leader *leader, cJSON *object, int64_t now_ns)
{
    cJSON_AddNumberToObject(object, "malformed", (double)leader->malformed);
    leader_socket_report(leader->socket, object, now_ns);
    roster_report(&leader->roster, object, now_ns);
}
