/* The settings' `control` group. */
#pragma once

#include "vissys/config/settings/host_settings.h"

enum { CONTROL_MAX_NAMES = 8, CONTROL_NAME_SIZE = 256, CONTROL_TOKEN_SIZE = 257 };

struct control_settings {
    char socket[PATH_MAX];          /* empty for one of our own choosing */
    struct endpoint http;           /* a numeric address; no name for none */
    char token[CONTROL_TOKEN_SIZE]; /* empty for none */
    int name_count;                 /* further names by which browsers reach this computer */
    char names[CONTROL_MAX_NAMES][CONTROL_NAME_SIZE];
};

void control_settings_read(struct json group, struct control_settings *out);
