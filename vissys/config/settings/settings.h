/* The settings: what this computer does. A libconfig file, all of it optional. */
#pragma once

#include "vissys/base/log.h"
#include "vissys/config/settings/cluster_settings.h"
#include "vissys/config/settings/control_settings.h"
#include "vissys/config/settings/host_settings.h"

struct settings {
    struct host_settings host;
    struct control_settings control;
    struct cluster_settings cluster;
    enum log_level log_level;
};

/* A NULL path gives the defaults. */
bool settings_load(const char *path, struct settings *out, struct error *err);

/* `text` stands for the file at `path`. */
bool settings_parse(const char *path, const char *text, struct settings *out, struct error *err);
