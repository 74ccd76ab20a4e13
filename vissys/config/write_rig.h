/* Rigs that we write. */
#pragma once

#include "vissys/base/json.h"
#include "vissys/config/read_rig.h"

/* Sets a key to one number or to a list of them, to six decimals, where it stood before. */
void rig_file_set(cJSON *object, const char *key, const double *values, int count);

/* Saves a rig that stood for `old_path`. Its relative paths are changed, so that they lead to the same files
 * from the new folder. Refuses to write a display that would not load. */
bool rig_file_save(cJSON *json, const char *old_path, const char *new_path, struct error *err);
