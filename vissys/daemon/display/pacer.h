/* Cuts time into slots, one a refresh, and says when to draw each. Reads no clock. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct pacer {
    int64_t origin_ns; /* when slot 0 began */
    double period_ns;
    bool late_latch;        /* it pays where a picture waits for its slot's end, as with vsync */
    int64_t latch_delay_ns; /* from a slot's start, for word of the last picture to come */
    int64_t next_slot;      /* the first that is not accounted for */
    double time_zero_s;     /* the scene time that slot 0 would have at today's period */
    int64_t cost_ns;        /* the worst recent time from latch to finish */
};

struct slot_plan {
    int64_t slot;
    int64_t start_ns;
    int64_t latch_ns;   /* when to read the pose */
    int64_t display_ns; /* the slot's end: the deadline, and the time that the pose is predicted to */
};

int64_t pacer_slot_start_ns(const struct pacer *pacer, int64_t slot);
int64_t pacer_slot_at(const struct pacer *pacer, int64_t time_ns);
/* How long before a refresh to start drawing for it. */
int64_t pacer_lead_ns(const struct pacer *pacer);
struct slot_plan pacer_plan(const struct pacer *pacer, int64_t now_ns);

/* Scene time is 0 in the first slot and steps evenly, however late the loop wakes. */
double pacer_scene_time_s(const struct pacer *pacer, int64_t slot);
/* The first slot that is not before a scene time. */
int64_t pacer_slot_for_time(const struct pacer *pacer, double time_s);

/* From the next slot on. */
void pacer_set_period(struct pacer *pacer, double period_ns);

/* A picture belongs to the slot in which it was finished. Returns how many before that one got none. */
int64_t pacer_finish(struct pacer *pacer, struct slot_plan plan, int64_t finished_ns);

/* Makes a slot start at that time. A large step is always a wait, so that it costs no slot. */
void pacer_align(struct pacer *pacer, int64_t start_ns);
