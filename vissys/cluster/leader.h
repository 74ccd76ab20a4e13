/* The leader's side: who is admitted, the state of each slot, the barrier, and changes of rig on all nodes or
 * none. A change is a two-phase commit, whose second phase is the revision in each slot.
 *
 * One thread at a time; leader_wait() alone may run beside the calls for changes and the report. */
#pragma once

#include "vissys/cluster/slot_exchange.h"

struct leader;

/* Takes over the text of the rig. The settings and the exchange must outlive it. */
struct leader *leader_create(const struct cluster_settings *settings, const struct rig *rig, char *rig_text,
                             struct slot_exchange *exchange, int64_t now_ns, struct error *err);
void leader_destroy(struct leader **leader);

/* Until there is a message, `wake_fd` can be read, or the time is up. */
void leader_wait(struct leader *leader, int wake_fd, int timeout_ms);
/* False if there was no message. */
bool leader_receive(struct leader *leader, int64_t now_ns);
/* Sends what is due, and gives up on the silent. */
void leader_update(struct leader *leader, int64_t now_ns);

struct identity leader_shown_identity(const struct leader *leader);
/* Takes over the text. */
void leader_propose(struct leader *leader, int64_t revision, char *rig_text, int change_kind);
/* What the proposed rig is here, which each follower's must equal. */
void leader_set_proposed_identity(struct leader *leader, const struct identity *identity);
/* The name of a follower that has yet to vote, or NULL. Sets the error if one is against. */
const char *leader_count_votes(const struct leader *leader, struct error *err);
void leader_settle(struct leader *leader, bool adopted, int64_t now_ns);

/* The rig on show is in the leader's file. From now on, each follower is asked to put it in its own. */
void leader_note_saved(struct leader *leader, int64_t now_ns);
/* Names each admitted follower whose file lacks it, and why. Returns whether any has yet to answer. */
bool leader_list_unsaved(const struct leader *leader, char *out, size_t size);

int64_t leader_slot_count(const struct leader *leader);
void leader_report(const struct leader *leader, cJSON *object, int64_t now_ns);
