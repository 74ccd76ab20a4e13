/* The settings' `control` group. */
#pragma once

#include "vissys/base/json.h"

struct control_settings {
    char socket[108];
};

void control_settings_read(struct json group, struct control_settings *out);
