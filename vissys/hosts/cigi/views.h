/* The host's views and view group, as the rig's eyepoint and its channels' directions and frusta. */
#pragma once

#include "vissys/hosts/cigi/entities.h"

struct cigi_views;

struct cigi_views *cigi_views_create(struct host_state *state, struct host_counters *counters);
void cigi_views_destroy(struct cigi_views **views);
void cigi_views_reset(struct cigi_views *views);

void cigi_views_control(struct cigi_views *views, const struct cigi_view_control *control);
void cigi_views_define(struct cigi_views *views, const struct cigi_view_definition *definition);

/* After each message, which may have created or destroyed the entity that the rig is attached to. */
void cigi_views_update(const struct cigi_views *views, const struct cigi_entities *entities);
