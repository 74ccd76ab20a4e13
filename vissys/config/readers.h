/* The readers of the rig's parts, a file each. They record faults in their json place. */
#pragma once

#include "channels/geometry/display.h"
#include "terrain/surface/terrain.h"
#include "vissys/base/json.h"
#include "vissys/world/environment.h"

/* The keys at the top of a rig that read_display() takes. It lets a channel's "output" pass unread. */
#define DISPLAY_KEYS "eye screen channels blend"

/* All but display_compute_blends(). NULL after an error. */
struct display *read_display(struct json rig);

/* Takes `scene.terrain`, and builds the built-in range for an empty place. NULL after an error. */
struct terrain *read_terrain(struct json place);

/* The keys of `scene` that read_environment() takes. */
#define ENVIRONMENT_KEYS "date time visibility"

struct environment read_environment(struct json scene, struct geodetic origin);

/* Keeps the date. "18:30" is mean solar time at the place, and "18:30Z" is UTC. False for other text. */
bool environment_set_time(struct environment *environment, struct geodetic place, const char *text);
