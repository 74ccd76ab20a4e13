/* One window's pictures on their way to the display. A window gets its next picture only once the last has
 * been taken, so a swap never blocks, nothing queues, and no window waits for another. Reads no clock. */
#pragma once

#include <stdbool.h>

#include "vissys/daemon/display/refresh_clock.h"
#include "vissys/daemon/slot_kind.h"

/* How we learn what became of a picture. */
enum swap_feedback {
    FEEDBACK_NONE,       /* not at all, and swaps do not wait for the display */
    FEEDBACK_BLOCKING,   /* only in that a swap blocks once the driver's queue is full */
    FEEDBACK_COUNTERS,   /* by asking whether the swap is over: X11, KMS and swap threads */
    FEEDBACK_COMPOSITOR, /* by Wayland's frame callbacks and presentation events */
};

/* Whether the system says when pictures were shown. */
static inline bool swap_feedback_is_timed(enum swap_feedback feedback)
{
    return feedback == FEEDBACK_COUNTERS || feedback == FEEDBACK_COMPOSITOR;
}

/* The frame loop's own timing. */
struct pace {
    double period_ns;
    int64_t lead_ns; /* that drawing every window needs, with room */
};

struct picture_note {
    enum slot_kind kind; /* SLOT_MISSED for one that shows no frame */
    int64_t pose_ns;     /* when its pose was read or came; 0 for one that has been shown before */
};

/* Refreshes in a row that showed one kind. */
struct refresh_record {
    struct picture_note picture;
    int64_t count, last_ns;
};

enum { SWAPCHAIN_IN_FLIGHT = 8, SWAPCHAIN_RECORDS = 32 };

struct swapchain {
    enum swap_feedback feedback;
    struct refresh_clock clock;
    struct pace pace;
    int queue_depth; /* FEEDBACK_BLOCKING: how many pictures may wait without a swap blocking */

    bool busy;
    int64_t busy_since_ns, submitted_ns;
    int64_t due_ns;   /* the last moment to draw for the coming refresh */
    int64_t delay_ns; /* that a compositor adds after that refresh, smoothed */
    uint64_t serial;  /* of the last picture */
    uint64_t shown_serial;
    struct {
        struct picture_note note;
        int64_t refresh_ns; /* that it was drawn for */
    } in_flight[SWAPCHAIN_IN_FLIGHT];
    int64_t refresh_count, refresh_count_at_submit, swap_count, polled_ns;

    int64_t counted_ns; /* the last refresh that is in a record */
    struct refresh_record records[SWAPCHAIN_RECORDS];
    unsigned records_written, records_read;
};

void swapchain_init(struct swapchain *chain, enum swap_feedback feedback, double nominal_hz);
/* After a change of mode, or a move to another display. Does nothing for the rate that it has. */
void swapchain_set_rate(struct swapchain *chain, double nominal_hz);
void swapchain_set_queue_depth(struct swapchain *chain, int depth);
void swapchain_set_pace(struct swapchain *chain, struct pace pace);

bool swapchain_is_timed(const struct swapchain *chain);
bool swapchain_is_ready(const struct swapchain *chain, int64_t now_ns);
/* Whether a picture has waited so long that nobody can be showing the window. */
bool swapchain_is_stalled(const struct swapchain *chain);
/* When to draw the window by itself, unless a slot has by then; INT64_MAX for never. */
int64_t swapchain_due_ns(const struct swapchain *chain);
/* At that moment: whether to draw now. Either way the moment moves on. */
bool swapchain_claim_due(struct swapchain *chain, int64_t now_ns);
/* Just before the swap. Returns the picture's serial. */
uint64_t swapchain_submit(struct swapchain *chain, struct picture_note note, int64_t now_ns);

/* What the system tells us, for each kind of feedback in turn. */

void swapchain_blocked_until(struct swapchain *chain, int64_t now_ns);
/* A call to the driver that blocks if its queue is full. */
void swapchain_time_call(struct swapchain *chain, int64_t start_ns, int64_t end_ns);
/* A swap that waits for its own picture to be shown. It may be told more than once. */
void swapchain_swap_ended(struct swapchain *chain, int64_t ended_ns);

struct swap_counters {
    int64_t refresh_ns, refreshes; /* the last, and how many there have been */
    int64_t swaps;                 /* that have reached the display */
};

void swapchain_read_counters(struct swapchain *chain, struct swap_counters counters);
void swapchain_released(struct swapchain *chain, int64_t now_ns);
void swapchain_shown(struct swapchain *chain, uint64_t serial, int64_t shown_ns);
/* All that had happened by then has been told. */
void swapchain_note_poll(struct swapchain *chain, int64_t now_ns);

/* False when there is none. From its first frame on, every refresh of a timed window comes out once, a little
 * after it. */
bool swapchain_take_record(struct swapchain *chain, int64_t now_ns, struct refresh_record *out);
