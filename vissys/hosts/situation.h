/* All that a host has said about the world, whatever its protocol. Plain values: the socket thread keeps one
 * and hands copies to the frame loop. */
#pragma once

#include "vissys/hosts/track.h"
#include "vissys/world/world_state.h"

enum { SITUATION_MAX_BODIES = WORLD_MAX_ENTITIES, SITUATION_MAX_DEPTH = 16, OWNSHIP = 0, NO_BODY = -1 };

/* One of the host's entities. The ownship's index is its ID. */
struct body {
    bool exists, active, inherits_alpha;
    uint16_t id, type;
    int parent; /* an index, or NO_BODY */
    float alpha;
    int64_t arrival_ns; /* of its newest pose */
    struct track track; /* a child's is in its parent's axes */
};

struct host_sky {
    bool has_lights, has_time, running;
    bool sun, moon, stars;
    double star_brightness;
    double utc_s, run_s; /* the clock had run for run_s at since_ns */
    int64_t since_ns;
};

/* Zeroed, it says nothing. */
struct situation {
    int64_t heard_ns; /* 0 before the first message */
    uint32_t cuts;    /* besides the jumps of the carrier */
    int carrier;      /* the index of the body that the rig rides on */
    struct vec3 rig_offset_m;
    struct angles rig_turn;
    struct host_sky sky;
    bool has_visibility, has_layer[WEATHER_LAYERS];
    double visibility_m;
    struct weather_layer layers[WEATHER_LAYERS];
    struct channel_state channels[DISPLAY_MAX_CHANNELS];
    int body_count;
    struct body bodies[SITUATION_MAX_BODIES]; /* last, so that copies can stop at the count */
};

/* In place of a time: every body where the host last put it, with no prediction and no smoothing. */
#define AS_STATED INT64_MIN

void situation_copy(struct situation *to, const struct situation *from);

/* In ECEF, through all its parents. */
struct motion situation_body_at(const struct situation *situation, int index, int64_t time_ns);

/* False until the host has placed the vehicle. */
bool situation_vehicle_at(const struct situation *situation, int64_t time_ns, struct motion *out_vehicle);

/* Changes whenever the vehicle jumps. */
uint32_t situation_cut(const struct situation *situation);

/* The body whose poses move the vehicle over the Earth: the carrier, or the topmost of its parents. */
const struct body *situation_mover(const struct situation *situation);

/* Sets the state's entities. The carrier is not among them, since the eye is inside it. */
void situation_list_entities(const struct situation *situation, int64_t time_ns, struct world_state *state);

/* Changes only what the host has spoken of. True if that includes the vehicle. */
bool situation_apply(const struct situation *situation, int64_t time_ns, struct world_state *state);
