/* What libFuzzer calls. `make fuzz` runs each target; `make test` replays its cases from cases/NAME/. */
#pragma once

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
