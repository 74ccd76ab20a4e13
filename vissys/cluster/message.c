/* One list of fields serves for writing and for reading, so the two cannot disagree. */
#include "vissys/cluster/message.h"

#include "vissys/base/memory.h"
#include "vissys/base/text.h"

static const int64_t MAGIC = 0x737973736976, LATEST_NS = INT64_C(1) << 60;

struct codec {
    FILE *out; /* NULL while reading */
    const char *in;
    size_t left;
    bool broken;
};

static void raw(struct codec *codec, void *data, size_t size)
{
    if (codec->out) {
        fwrite_unlocked(data, 1, size, codec->out);
    } else if (!(codec->broken |= size > codec->left)) {
        memcpy(data, codec->in, size);
        codec->in += size;
        codec->left -= size;
    }
}

static int64_t whole(struct codec *codec, int64_t value, int64_t min, int64_t max)
{
    if (max <= UINT8_MAX && min >= 0) {
        uint8_t small = (uint8_t)value;
        raw(codec, &small, 1);
        value = small;
    } else {
        raw(codec, &value, sizeof value);
    }
    codec->broken |= value < min || value > max;
    return codec->broken && !codec->out ? min : value;
}

static void flag(struct codec *codec, bool *value)
{
    *value = whole(codec, codec->out && *value, 0, 1);
}

static void real(struct codec *codec, double *value, double limit)
{
    raw(codec, value, sizeof *value);
    codec->broken |= !(fabs(*value) <= limit);
}

static void triple(struct codec *codec, struct vec3 *value, double limit)
{
    real(codec, &value->x, limit);
    real(codec, &value->y, limit);
    real(codec, &value->z, limit);
}

static void rotation(struct codec *codec, struct quat *value)
{
    real(codec, &value->w, 1.001);
    triple(codec, &value->v, 1.001);
    codec->broken |= fabs(value->w * value->w + vec3_dot(value->v, value->v) - 1) > 1e-3;
}

static void text(struct codec *codec, char *value, size_t capacity)
{
    size_t length = (size_t)whole(codec, codec->out ? (int64_t)text_valid_length(value, strlen(value)) : 0, 0,
                                  (int64_t)capacity - 1);
    raw(codec, value, length);
    value[length] = '\0';
    codec->broken |= length > 0 && text_valid_length(value, length) < length;
}

static void motion(struct codec *codec, struct motion *value)
{
    real(codec, &value->pose.position.x_m, 1e10);
    real(codec, &value->pose.position.y_m, 1e10);
    real(codec, &value->pose.position.z_m, 1e10);
    rotation(codec, &value->pose.ecef_from_body);
    triple(codec, &value->velocity_m_s, 1e14);
    triple(codec, &value->turn_rad_s, 1e9);
}

static void weather(struct codec *codec, struct weather_layer *layer)
{
    double *values[] = {&layer->base_m,       &layer->thickness_m,   &layer->transition_m,  &layer->coverage,
                        &layer->visibility_m, &layer->wind_east_m_s, &layer->wind_north_m_s};
    flag(codec, &layer->on);
    for (size_t i = 0; layer->on && i < COUNT_OF(values); i++)
        real(codec, values[i], 1e39);
}

static void channel(struct codec *codec, struct channel_state *state)
{
    double *sides[] = {&state->frustum.left_rad, &state->frustum.right_rad, &state->frustum.down_rad,
                       &state->frustum.up_rad};
    flag(codec, &state->blank);
    flag(codec, &state->marked);
    flag(codec, &state->has_frustum);
    flag(codec, &state->has_turn);
    if (state->marked) {
        real(codec, &state->mark.x, 1e3);
        real(codec, &state->mark.y, 1e3);
    }
    for (size_t i = 0; state->has_frustum && i < COUNT_OF(sides); i++)
        real(codec, sides[i], M_PI / 2);
    codec->broken |= state->has_frustum && !(*sides[0] < *sides[1] && *sides[2] < *sides[3]);
    if (state->has_turn)
        rotation(codec, &state->rig_from_view);
}

static void entity(struct codec *codec, struct entity *value)
{
    raw(codec, &value->id, sizeof value->id);
    raw(codec, &value->type, sizeof value->type);
    raw(codec, &value->alpha, sizeof value->alpha);
    codec->broken |= !(value->alpha >= 0 && value->alpha <= 1);
    motion(codec, &value->motion);
}

static void world(struct codec *codec, struct world_state *state)
{
    real(codec, &state->time_s, 1e10);
    raw(codec, &state->cut, sizeof state->cut);
    motion(codec, &state->vehicle);
    triple(codec, &state->eye_m, 1e7);
    real(codec, &state->environment.utc_s, 1e12);
    real(codec, &state->environment.visibility_m, 1e39);
    real(codec, &state->environment.star_brightness, 1);
    flag(codec, &state->environment.sun);
    flag(codec, &state->environment.moon);
    flag(codec, &state->environment.stars);
    flag(codec, &state->black_lift);
    state->pattern = (enum pattern)whole(codec, state->pattern, 0, PATTERN_COUNT - 1);
    state->reprojection =
        (enum reprojection_mode)whole(codec, state->reprojection, 0, REPROJECT_MODE_COUNT - 1);
    for (int i = 0; i < WEATHER_LAYERS; i++)
        weather(codec, &state->weather[i]);
    for (int i = 0; i < DISPLAY_MAX_CHANNELS; i++)
        channel(codec, &state->channels[i]);
    state->entity_count = (int)whole(codec, state->entity_count, 0, WORLD_MAX_ENTITIES);
    for (int i = 0; i < state->entity_count; i++)
        entity(codec, &state->entities[i]);
}

static void rig_text(struct codec *codec, struct bytes *rig)
{
    if (codec->out) {
        raw(codec, rig->data, rig->size);
    } else {
        *rig = (struct bytes){(char *)codec->in, codec->left};
        codec->left = 0;
    }
}

static void body(struct codec *codec, struct message *message)
{
    int64_t *numbers[] = {&message->asked_ns, &message->time_ns,  &message->slot,    &message->shown_slot,
                          &message->missed,   &message->revision, &message->proposed};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        *numbers[i] = whole(codec, *numbers[i], -LATEST_NS, LATEST_NS);
    if (message->kind == MESSAGE_HELLO) {
        raw(codec, &message->first_identity, sizeof message->first_identity);
        message->channel_count = (int)whole(codec, message->channel_count, 0, DISPLAY_MAX_CHANNELS);
        for (int i = 0; i < message->channel_count; i++)
            text(codec, message->channels[i], CHANNEL_NAME_SIZE);
    }
    if (message->kind == MESSAGE_HELLO || message->kind == MESSAGE_VOTE)
        raw(codec, &message->identity, sizeof message->identity);
    if (message->kind == MESSAGE_STATE)
        world(codec, &message->state);
    if (message->kind == MESSAGE_PROPOSAL) {
        message->change_kind = whole(codec, message->change_kind, -1, 2);
        rig_text(codec, &message->rig);
    }
}

static void fields(struct codec *codec, struct message *message)
{
    whole(codec, MAGIC, MAGIC, MAGIC);
    message->protocol = whole(codec, CLUSTER_PROTOCOL, 0, UINT8_MAX);
    message->kind = (enum message_kind)whole(codec, message->kind, 0, MESSAGE_KIND_COUNT - 1);
    text(codec, message->text, sizeof message->text);
    if (message->protocol == CLUSTER_PROTOCOL)
        body(codec, message);
    else
        codec->left = message->kind > MESSAGE_REFUSAL;
}

struct bytes message_encode(struct message *message)
{
    struct bytes encoded = {0};
    struct codec codec = {.out = open_memstream(&encoded.data, &encoded.size)};
    fields(&codec, message);
    fclose(codec.out);
    return encoded;
}

bool message_decode(const void *data, size_t size, struct message *out)
{
    struct codec codec = {.in = data, .left = size};
    fields(&codec, out);
    return !codec.broken && codec.left == 0;
}
