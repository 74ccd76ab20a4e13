#include "vissys/cluster/follower.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/cluster/clock_offset.h"
#include "vissys/cluster/follower_socket.h"
#include "vissys/cluster/rig_writer.h"

static const int64_t HELLO_EVERY_NS = 200 * NS_PER_MS;
static const int64_t FIRST_HELLOS_EVERY_NS = 30 * NS_PER_MS; /* until the clock offset is well known */

enum leader_state { LEADER_LOST, LEADER_CONNECTED, LEADER_REFUSES };

struct follower {
    struct follower_socket *socket;
    struct slot_exchange *exchange;
    struct rig_writer *writer;
    struct message incoming, outgoing;
    int64_t slot_count, malformed;

    struct hello hello;
    int64_t next_hello_ns, reported_slot;
    struct clock_offset clock;
    int64_t offset_ns;

    enum leader_state leader;
    char reason[REASON_SIZE]; /* why it refuses us or is lost; may be empty */
    int64_t heard_ns;
    struct welcome welcome; /* the latest */

    struct proposal proposal;
    struct vote vote;
    bool vote_due;
};

struct follower *follower_create(const struct cluster_settings *settings, const struct rig *rig,
                                 struct slot_exchange *exchange, struct error *err)
{
    struct follower *follower = allocate(1, sizeof *follower);
    follower->exchange = exchange;
    follower->reported_slot = -1;

    struct hello *hello = &follower->hello;
    memcpy(hello->name, settings->name, sizeof hello->name);
    if (getrandom(&hello->instance, sizeof hello->instance, GRND_NONBLOCK) < 0) /* early in a boot */
        hello->instance = (uint64_t)clock_now_ns();
    if (settings->channel_count > 0)
        hello->channel_count = settings->channel_count;
    memcpy(hello->channels, settings->channels, sizeof hello->channels);
    hello->shown = identity_of(rig, NULL);
    hello->stored = hello->shown;

    follower->writer = rig_writer_create(rig, err);
    if (follower->writer)
        follower->socket = follower_socket_create(settings, err);
    if (!follower->socket)
        follower_destroy(&follower);
    return follower;
}

void follower_destroy(struct follower **follower)
{
    struct follower *self = *follower;
    if (!self)
        return;
    follower_socket_destroy(&self->socket);
    rig_writer_destroy(&self->writer);
    free(self->proposal.rig_text);
    free(self);
    *follower = NULL;
}

void follower_wait(struct follower *follower, int wake_fd, int timeout_ms)
{
    follower_socket_wait(follower->socket, wake_fd, timeout_ms);
}

static void take_welcome(struct follower *follower, const struct welcome *welcome, int64_t now_ns)
{
    if (welcome->hello_sent_ns > 0 && welcome->hello_sent_ns <= now_ns)
        follower->offset_ns =
            clock_offset_add(&follower->clock, welcome->hello_sent_ns, welcome->leader_ns, now_ns);
    if (follower->leader != LEADER_CONNECTED)
        log_info("joined the leader");
    follower->leader = LEADER_CONNECTED;
    follower->reason[0] = '\0';
    follower->welcome = *welcome;
}

static void take_refusal(struct follower *follower, const char *reason)
{
    if (follower->leader != LEADER_REFUSES || strcmp(follower->reason, reason) != 0)
        log_error("the leader refuses this node: it %s", reason);
    follower->leader = LEADER_REFUSES;
    snprintf(follower->reason, sizeof follower->reason, "%s", reason);
}

static void take_state(struct follower *follower, const struct shared_slot *received)
{
    if (follower->clock.count == 0)
        return;
    struct shared_slot *shared = slot_exchange_next(follower->exchange);
    shared->slot = received->slot;
    shared->start_ns = received->start_ns - follower->offset_ns;
    shared->revision = received->revision;
    world_state_copy(&shared->state, &received->state);
    slot_exchange_publish(follower->exchange);
    follower->slot_count++;
}

static void take_offer(struct follower *follower, const struct rig_offer *offer)
{
    bool voted = offer->revision == follower->vote.revision;
    /* A rig to catch up with is loaded again if it comes again, since our files may have changed meanwhile.
     */
    bool load_again = voted && offer->change_kind == CHANGE_CATCH_UP;
    if (offer->revision == follower->proposal.revision && !load_again) {
        follower->vote_due = voted;
        return;
    }
    free(follower->proposal.rig_text);
    follower->proposal = (struct proposal){offer->revision, offer->change_kind,
                                           string_format("%.*s", (int)offer->text.size, offer->text.data)};
}

/* False for a kind that no leader sends. */
static bool take_message(struct follower *follower, const struct message *message, int64_t now_ns)
{
    switch (message->kind) {
    case MESSAGE_WELCOME: take_welcome(follower, &message->welcome, now_ns); break;
    case MESSAGE_REFUSAL: take_refusal(follower, message->refusal.reason); break;
    case MESSAGE_STATE: take_state(follower, &message->state); break;
    case MESSAGE_GO: slot_exchange_release(follower->exchange, message->go_slot); break;
    case MESSAGE_OFFER: take_offer(follower, &message->offer); break;
    case MESSAGE_SAVE: rig_writer_submit(follower->writer, &message->save); break;
    default: return false;
    }
    follower->heard_ns = now_ns;
    return true;
}

bool follower_receive(struct follower *follower, int64_t now_ns)
{
    struct bytes frame;
    if (!follower_socket_receive(follower->socket, &frame))
        return false;
    if (!message_decode(frame.data, frame.size, &follower->incoming) ||
        !take_message(follower, &follower->incoming, now_ns))
        follower->malformed++;
    return true;
}

static bool send_to_leader(struct follower *follower, enum message_kind kind)
{
    follower->outgoing.kind = kind;
    struct bytes encoded = message_encode(&follower->outgoing);
    bool queued = follower_socket_send(follower->socket, encoded);
    free(encoded.data);
    return queued;
}

static void send_hello(struct follower *follower, int64_t now_ns)
{
    follower->hello.sent_ns = now_ns;
    follower->outgoing.hello = follower->hello;
    send_to_leader(follower, MESSAGE_HELLO);
    bool needs_samples = follower->clock.count < CLOCK_SAMPLES / 2 && follower->leader != LEADER_REFUSES;
    follower->next_hello_ns = now_ns + (needs_samples ? FIRST_HELLOS_EVERY_NS : HELLO_EVERY_NS);
}

static void send_ready(struct follower *follower, int64_t slot)
{
    struct swap_record swap = slot_exchange_last_swap(follower->exchange);
    if (swap.time_ns)
        swap.time_ns += follower->offset_ns;
    follower->outgoing.ready = (struct ready){slot, swap};
    send_to_leader(follower, MESSAGE_READY);
    follower->reported_slot = slot;
}

static void send_vote(struct follower *follower)
{
    follower->outgoing.vote = follower->vote;
    follower->vote_due = !send_to_leader(follower, MESSAGE_VOTE);
}

static void take_save_result(struct follower *follower, const struct rig_writer_result *result)
{
    struct hello *hello = &follower->hello;
    char cause[sizeof hello->save_error] = "";
    if (result->error.code == ERR_NONE)
        hello->stored = result->identity;
    else
        memcpy(cause, result->error.message,
               text_valid_length(result->error.message, strnlen(result->error.message, sizeof cause - 1)));
    if (cause[0] && strcmp(cause, hello->save_error) != 0)
        log_error("cannot save the leader's rig: %s", cause);
    memcpy(hello->save_error, cause, sizeof cause);
    hello->save_answered = result->request;
    follower->next_hello_ns = 0;
}

static void lose_leader(struct follower *follower, const char *reason)
{
    if (follower->leader == LEADER_CONNECTED)
        log_error("the leader is lost; holding the last pose");
    else if (follower->leader == LEADER_REFUSES)
        log_error("the leader no longer answers");
    if (reason[0] && strcmp(follower->reason, reason) != 0)
        log_error("the leader cannot be reached: %s", reason);
    follower->leader = LEADER_LOST;
    snprintf(follower->reason, sizeof follower->reason, "%s", reason);
}

static void watch_leader(struct follower *follower, int64_t now_ns)
{
    const struct connection_fault *fault = follower_socket_update(follower->socket, now_ns);
    if (fault->refused) {
        take_refusal(follower, fault->reason);
        follower->heard_ns = now_ns;
    } else if (now_ns - follower->heard_ns > CLUSTER_SILENCE_NS) {
        lose_leader(follower, fault->reason);
    }
}

void follower_update(struct follower *follower, int64_t now_ns)
{
    int64_t drawn_slot = slot_exchange_drawn(follower->exchange).slot;
    if (drawn_slot != follower->reported_slot)
        send_ready(follower, drawn_slot);
    if (follower->vote_due)
        send_vote(follower);
    struct rig_writer_result result;
    if (rig_writer_take_result(follower->writer, &result))
        take_save_result(follower, &result);
    if (now_ns >= follower->next_hello_ns)
        send_hello(follower, now_ns);
    watch_leader(follower, now_ns);
}

struct identity follower_shown_identity(const struct follower *follower)
{
    return follower->hello.shown;
}

bool follower_take_proposal(struct follower *follower, struct proposal *out)
{
    *out = follower->proposal;
    follower->proposal.rig_text = NULL;
    return out->rig_text;
}

void follower_vote(struct follower *follower, const struct vote *vote)
{
    follower->vote = *vote;
    follower->vote_due = true;
}

bool follower_proposal_is_dead(const struct follower *follower, int64_t revision)
{
    return follower->leader != LEADER_CONNECTED ||
           (revision != follower->welcome.proposed && revision != follower->welcome.revision);
}

void follower_adopt(struct follower *follower)
{
    follower->hello.shown = follower->vote.identity;
    follower->next_hello_ns = 0;
}

int64_t follower_slot_count(const struct follower *follower)
{
    return follower->slot_count;
}

void follower_report(const struct follower *follower, cJSON *object)
{
    static const char *const states[] = {
        [LEADER_LOST] = "lost", [LEADER_CONNECTED] = "connected", [LEADER_REFUSES] = "refused"};
    cJSON_AddNumberToObject(object, "malformed", (double)follower->malformed);
    cJSON_AddNumberToObject(object, "strangers", 0);
    cJSON_AddStringToObject(object, "leader", states[follower->leader]);
    cJSON_AddNumberToObject(object, "clock_offset_ms", round_to(ms_from_ns(follower->offset_ns), 3));
    if (follower->reason[0])
        cJSON_AddStringToObject(object, "reason", follower->reason);
    if (follower->hello.save_error[0])
        cJSON_AddStringToObject(object, "save_error", follower->hello.save_error);
}
