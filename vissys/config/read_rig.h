/* Reading a rig checks it and loads every file that it names. */
#pragma once

#include "vissys/base/json.h"
#include "vissys/world/rig.h"

enum { RIG_VERSION = 1 };

struct rig *rig_load(const char *path, struct error *err);

/* Takes over the JSON, which stands for the file at `path`. */
struct rig *rig_build(const char *path, cJSON *json, struct error *err);

/* In two steps, for those who want the quick part first. rig_read() leaves the scene NULL and the blends
 * uncomputed. */
struct rig *rig_read(const char *path, cJSON *json, struct error *err);
bool rig_load_scene(struct rig *rig, struct error *err);
