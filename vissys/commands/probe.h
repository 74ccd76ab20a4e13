/* Opens the desktop as the daemon would, with no window to be seen, notes what is there and closes it. */
#pragma once

#include "vissys/daemon/display/desktop.h"
#include "vissys/doctor/survey.h"

/* Both add to a survey that starts as all zeros. The second opens no display. */
bool probe_displays(bool needs_positions, struct survey *survey);
bool probe_headless(const char *device, struct survey *survey);
