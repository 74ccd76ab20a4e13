/* The host's entities by their IDs: creation, hierarchy and motion. */
#pragma once

#include "terrain/surface/terrain.h"
#include "vissys/hosts/cigi/sequence.h"
#include "vissys/hosts/counters.h"
#include "vissys/hosts/host_state.h"

struct cigi_entities;

/* It keeps the state's entities, and knows none once the state has been reset. */
struct cigi_entities *cigi_entities_create(struct host_state *state, struct host_counters *counters);
void cigi_entities_destroy(struct cigi_entities **entities);

/* Clamps to it anew at the next update. */
void cigi_entities_set_terrain(struct cigi_entities *entities, const struct terrain *terrain);

/* An index in the state's entities, or NO_ENTITY. */
int cigi_entities_find(const struct cigi_entities *entities, uint16_t id);
int cigi_entities_count(const struct cigi_entities *entities);

struct cigi_id_list {
    int count;
    uint16_t ids[HOST_MAX_ENTITIES];
};

/* Each takes a packet of its kind. The first lists the entities that it destroyed. */
void cigi_entities_control(struct cigi_entities *entities, const struct cigi_packet *packet,
                           struct cigi_stamp stamp, struct cigi_id_list *out_destroyed);
void cigi_entities_control_clamped(struct cigi_entities *entities, const struct cigi_packet *packet,
                                   struct cigi_stamp stamp);
void cigi_entities_control_rates(struct cigi_entities *entities, const struct cigi_rate_control *control,
                                 struct cigi_stamp stamp);

/* After each message: gives the state the new poses. */
void cigi_entities_update(struct cigi_entities *entities, struct pose_timing timing);
