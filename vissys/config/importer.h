/* Turns a vendor's calibration into a rig that refers to its files. */
#pragma once

#include <cJSON.h>

#include "channels/files/warp_file.h"

struct import_desc {
    const char *path;
    struct warp_options options;
    int width_px, height_px; /* where the files give none */
    double fov_deg;          /* for MPCDI's 2d profile, which has no angles */
};

/* The rig's paths start at the working folder. */
cJSON *import_rig(const struct import_desc *desc, struct error *err);
