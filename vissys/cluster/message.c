#include "vissys/cluster/message.h"

#include "vissys/cluster/world_codec.h"

static const int64_t MAGIC = 0x737973736976;            /* "vissys" */
static const int64_t LARGEST_NUMBER = INT64_C(1) << 60; /* so that a few can be added up */
enum { LAST_CHANGE_KIND = 2 };

static void codec_number(struct codec *codec, int64_t *number)
{
    *number = codec_integer(codec, *number, -LARGEST_NUMBER, LARGEST_NUMBER);
}

static void codec_identity(struct codec *codec, struct identity *identity)
{
    codec_bytes(codec, identity->parts, sizeof identity->parts);
}

static void codec_hello(struct codec *codec, struct hello *hello)
{
    codec_text(codec, hello->name, sizeof hello->name);
    codec_bytes(codec, &hello->instance, sizeof hello->instance);
    codec_number(codec, &hello->sent_ns);
    hello->channel_count = codec_byte(codec, hello->channel_count, 0, DISPLAY_MAX_CHANNELS);
    for (int i = 0; i < hello->channel_count; i++)
        codec_text(codec, hello->channels[i], sizeof hello->channels[i]);
    codec_identity(codec, &hello->shown);
    codec_identity(codec, &hello->stored);
    codec_number(codec, &hello->save_answered);
    codec_text(codec, hello->save_error, sizeof hello->save_error);
}

static void codec_refusal(struct codec *codec, struct refusal *refusal)
{
    codec_text(codec, refusal->reason, sizeof refusal->reason);
}

static void codec_welcome(struct codec *codec, struct welcome *welcome)
{
    codec_number(codec, &welcome->hello_sent_ns);
    codec_number(codec, &welcome->leader_ns);
    codec_number(codec, &welcome->revision);
    codec_number(codec, &welcome->proposed);
}

static void codec_shared_slot(struct codec *codec, struct shared_slot *shared)
{
    codec_number(codec, &shared->slot);
    codec_number(codec, &shared->start_ns);
    codec_number(codec, &shared->revision);
    codec_world_state(codec, &shared->state);
}

static void codec_ready(struct codec *codec, struct ready *ready)
{
    codec_number(codec, &ready->slot);
    codec_number(codec, &ready->last_swap.slot);
    codec_number(codec, &ready->last_swap.time_ns);
    codec_number(codec, &ready->last_swap.missed_slots);
}

static void codec_offer(struct codec *codec, struct rig_offer *offer)
{
    codec_number(codec, &offer->revision);
    offer->change_kind = (int)codec_integer(codec, offer->change_kind, CHANGE_CATCH_UP, LAST_CHANGE_KIND);
    codec_remainder(codec, &offer->text);
}

static void codec_vote(struct codec *codec, struct vote *vote)
{
    codec_number(codec, &vote->revision);
    codec_identity(codec, &vote->identity);
    codec_text(codec, vote->objection, sizeof vote->objection);
}

static void codec_save_request(struct codec *codec, struct save_request *request)
{
    codec_number(codec, &request->number);
    codec_identity(codec, &request->identity);
    codec_remainder(codec, &request->text);
}

static void codec_body(struct codec *codec, struct message *message)
{
    switch (message->kind) {
    case MESSAGE_HELLO: codec_hello(codec, &message->hello); break;
    case MESSAGE_REFUSAL: codec_refusal(codec, &message->refusal); break;
    case MESSAGE_WELCOME: codec_welcome(codec, &message->welcome); break;
    case MESSAGE_STATE: codec_shared_slot(codec, &message->state); break;
    case MESSAGE_READY: codec_ready(codec, &message->ready); break;
    case MESSAGE_GO: codec_number(codec, &message->go_slot); break;
    case MESSAGE_OFFER: codec_offer(codec, &message->offer); break;
    case MESSAGE_VOTE: codec_vote(codec, &message->vote); break;
    case MESSAGE_SAVE: codec_save_request(codec, &message->save); break;
    case MESSAGE_KIND_COUNT: break;
    }
}

static void read_other_version(struct codec *codec, struct message *message)
{
    codec_require(codec, message->kind == MESSAGE_HELLO || message->kind == MESSAGE_REFUSAL);
    if (message->kind == MESSAGE_HELLO) {
        message->hello = (struct hello){0};
        codec_text(codec, message->hello.name, sizeof message->hello.name);
    } else {
        codec_refusal(codec, &message->refusal);
    }
    codec->left = 0;
}

static void codec_message(struct codec *codec, struct message *message)
{
    codec_integer(codec, MAGIC, MAGIC, MAGIC);
    message->protocol = codec_byte(codec, CLUSTER_PROTOCOL, 0, UINT8_MAX);
    message->kind = (enum message_kind)codec_byte(codec, (int)message->kind, 0, MESSAGE_KIND_COUNT - 1);
    if (message->protocol == CLUSTER_PROTOCOL)
        codec_body(codec, message);
    else
        read_other_version(codec, message);
}

struct bytes message_encode(struct message *message)
{
    struct bytes encoded = {0};
    struct codec codec = {.out = open_memstream(&encoded.data, &encoded.size)};
    codec_message(&codec, message);
    fclose(codec.out);
    return encoded;
}

bool message_decode(const void *data, size_t size, struct message *out)
{
    struct codec codec = {.in = data, .left = size};
    codec_message(&codec, out);
    return !codec.broken && codec.left == 0;
}
