/* Alpha maps, beta maps and masks. */
#pragma once

#include "vissys/base/image.h"

/* A PNG whose values, raised to `gamma`, are linear light. */
bool blend_map_decode(const char *name, struct bytes png, double gamma, struct float_map *out,
                      struct error *err);
