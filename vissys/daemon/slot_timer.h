/* The frame loop's time: a real or a virtual clock, cut into slots that keep step with a display, with a
 * leader, or else with the rig's rate. */
#pragma once

#include "vissys/daemon/display/pacer.h"
#include "vissys/daemon/display/swapchain.h"
#include "vissys/daemon/node.h"

struct slot_timer {
    struct pacer pacer;
    enum cluster_role role;
    bool is_virtual; /* time passes only when the loop sleeps */
    int64_t virtual_ns;
    int64_t host_wait_ns; /* from a slot's start, for a host that answers the Start of Frame */
    double refresh_hz, leader_hz;
    int64_t display_delay_ns; /* from a slot's end until its picture is seen */
};

void slot_timer_init(struct slot_timer *timer, bool is_virtual, enum cluster_role role, int64_t host_wait_ns);
/* Slot 0 begins now, or with the next refresh. */
void slot_timer_start(struct slot_timer *timer);
int64_t slot_timer_now_ns(const struct slot_timer *timer);
void slot_timer_pass_virtual_time(struct slot_timer *timer, int64_t until_ns);

/* Before each slot is planned. The pacesetter may be NULL. */
void slot_timer_follow_display(struct slot_timer *timer, const struct rig *rig,
                               const struct swapchain *pacesetter);
void slot_timer_follow_leader(struct slot_timer *timer, struct leader_word word);

struct pace slot_timer_pace(const struct slot_timer *timer);
/* The slot whose picture was due at a refresh. */
int64_t slot_timer_slot_shown_at(const struct slot_timer *timer, int64_t refresh_ns);
