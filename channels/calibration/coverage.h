/* What `vissys check` says of a display: fields of view, sharpness, overlaps and gaps. */
#pragma once

#include <stdio.h>

#include "channels/geometry/display.h"

void coverage_print(const struct display *display, FILE *out);
