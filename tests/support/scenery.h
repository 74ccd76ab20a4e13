#pragma once

#include "vissys/world/scenery.h"

/* From the JSON of a rig's `scene`, in which single quotes stand for double ones. It may have no runways. */
struct scenery *scenery_from_text(const struct site *site, const char *text);
