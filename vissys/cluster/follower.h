/* A follower's side: it says hello, keeps the leader's time, passes each slot on to the frame loop, and votes
 * on changes of rig.
 *
 * One thread at a time; follower_wait() alone may run beside the calls for changes and the report. */
#pragma once

#include "vissys/cluster/slot_exchange.h"

struct follower;

struct proposal {
    int64_t revision;
    int change_kind; /* or CHANGE_CATCH_UP */
    char *rig_text;  /* release with free() */
};

/* The settings and the exchange must outlive it. */
struct follower *follower_create(const struct cluster_settings *settings, const struct rig *rig,
                                 struct slot_exchange *exchange, struct error *err);
void follower_destroy(struct follower **follower);

/* Until there is a message, `wake_fd` can be read, or the time is up. */
void follower_wait(struct follower *follower, int wake_fd, int timeout_ms);
/* False if there was no message. */
bool follower_receive(struct follower *follower, int64_t now_ns);
/* Sends what is due, and notices a silent leader. */
void follower_update(struct follower *follower, int64_t now_ns);

struct identity follower_shown_identity(const struct follower *follower);
bool follower_take_proposal(struct follower *follower, struct proposal *out);
void follower_vote(struct follower *follower, const struct vote *vote);
bool follower_proposal_is_dead(const struct follower *follower, int64_t revision);
/* The rig of the last vote is on show. */
void follower_adopt(struct follower *follower);

int64_t follower_slot_count(const struct follower *follower);
void follower_report(const struct follower *follower, cJSON *object);
