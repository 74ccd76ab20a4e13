/* The daemon's child process: draws the newest request, again and again, until it is killed. */
#pragma once

#include "vissys/base/error.h"

/* Returns only on failure. */
bool renderer_main(struct error *err);
