/* What an operator should know just now, in plain sentences. */
#pragma once

#include "vissys/daemon/status.h"

/* A list of {"level", "kind", "text"}: an "alarm" is a fault, a "notice" something left switched on. */
cJSON *alarms_list(const cJSON *report, const struct status *status);
