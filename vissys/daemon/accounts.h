/* Keeps the status: the frame loop tells it what happens, and any thread reads the last that was published.
 */
#pragma once

#include "vissys/daemon/channel_set.h"
#include "vissys/daemon/status.h"

struct accounts;
struct desktop;
struct frame_source;
struct outputs;
struct present_priority;

struct accounts *accounts_create(int niceness, bool sharing_required);
void accounts_destroy(struct accounts **accounts);

void accounts_read(struct accounts *accounts, struct status *out);
struct gpu_info accounts_read_gpu(struct accounts *accounts);

/* The rest is for the frame loop. */

/* Channels keep their counts by name. `old_source` is one that goes out of use, or NULL. */
void accounts_switch_rig(struct accounts *accounts, const struct channel_set *channels,
                         const struct frame_source *old_source);
void accounts_count_frame(struct accounts *accounts, int64_t frame_ns);
void accounts_count_lost_context(struct accounts *accounts);
/* Returns whether the picture is stale. */
bool accounts_watch_age(struct accounts *accounts, double age_s, double stale_after_s);

/* A slot by the loop's own reckoning. It counts for those channels whose displays say nothing themselves,
 * unless they were passed over because the display is slower. */
void accounts_count_slot(struct accounts *accounts, enum slot_kind kind, uint32_t drawn_channels,
                         double latency_ms);
/* From the latch, and from the pose unless that is 0, to the finished picture. */
void accounts_time_slot(struct accounts *accounts, int64_t latched_ns, int64_t pose_ns, int64_t finished_ns);
/* Refreshes by the word of the display. Returns whether it has the loop's rate, so that they are slots. */
bool accounts_count_refreshes(struct accounts *accounts, uint32_t channels,
                              const struct refresh_record *record);
/* Returns false if that slot was missed already, or is not on record. */
bool accounts_mark_missed(struct accounts *accounts, int64_t slot);
int64_t accounts_missed_slots(const struct accounts *accounts);

void accounts_note_displays(struct accounts *accounts, const struct desktop *desktop,
                            const struct outputs *outputs, double refresh_hz);
/* The source may be NULL. */
void accounts_note_frames(struct accounts *accounts, const struct frame_source *source);
void accounts_note_state(struct accounts *accounts, const struct world_state *state, const char *flown_by);
void accounts_note_priority(struct accounts *accounts, const struct present_priority *priority);
void accounts_publish(struct accounts *accounts);
