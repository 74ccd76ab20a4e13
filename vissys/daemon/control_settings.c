#include "vissys/daemon/control_settings.h"

void control_settings_read(struct json group, struct control_settings *out)
{
    *out = (struct control_settings){0};
    if (json_present(json_object(group, "socket http")))
        json_fail(group, "remote control is not built yet");
}
