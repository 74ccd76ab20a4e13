/* `vissys doctor --json`. It is made to be passed on, so it holds no token, key or address. */
#pragma once

#include "vissys/doctor/facts.h"
#include "vissys/doctor/findings.h"

cJSON *bug_report_make(const struct facts *facts, const struct findings *findings, const char *sdl_version);
