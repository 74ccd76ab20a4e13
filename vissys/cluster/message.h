/* What nodes say to each other. Each message is one ZeroMQ frame, written field by field, lowest byte first.
 */
#pragma once

#include "vissys/cluster/identity.h"
#include "vissys/config/settings/cluster_settings.h"

enum { CLUSTER_PROTOCOL = 1, MESSAGE_MAX_SIZE = 20 << 20, REASON_SIZE = 600 };

enum message_kind {
    MESSAGE_HELLO,    /* follower, a few times a second: who it is, and a probe of the clocks */
    MESSAGE_REFUSAL,  /* leader: why it is not let in */
    MESSAGE_WELCOME,  /* leader: its clock, and which change of rig is under way */
    MESSAGE_STATE,    /* leader, every slot */
    MESSAGE_READY,    /* follower: the slot is drawn */
    MESSAGE_GO,       /* leader: all have drawn it */
    MESSAGE_PROPOSAL, /* leader: get this rig ready */
    MESSAGE_VOTE,     /* follower: it is ready, or why not */
    MESSAGE_KIND_COUNT,
};

/* Times are by the leader's clock, but for `asked_ns`. A revision names one change of rig. */
struct message {
    /* These three keep their form in every version, so that a stranger can be named and told why. */
    int64_t protocol;
    enum message_kind kind;
    char text[REASON_SIZE]; /* a hello's name; a refusal's or a vote's reason */

    int channel_count; /* hello */
    char channels[DISPLAY_MAX_CHANNELS][CHANNEL_NAME_SIZE];
    struct identity identity;       /* hello, vote */
    struct identity first_identity; /* hello: what it started with */
    int64_t asked_ns;               /* hello, and echoed in the welcome */
    int64_t time_ns; /* welcome: now. State: the slot's start. Ready: when it swapped `shown_slot` */
    int64_t slot, shown_slot, missed;
    int64_t revision, proposed; /* welcome: on show, and under way or 0 */
    int64_t change_kind;        /* proposal; -1 for one that is to be shown at once */
    struct bytes rig;           /* proposal; points into the decoded frame */
    struct world_state state;
};

/* Release with free(). */
struct bytes message_encode(struct message *message);

/* Checks every field. Of another protocol version, only the first three are read. */
bool message_decode(const void *data, size_t size, struct message *out);
