/* Tells contents apart, alike on every machine. No defence against forgery. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "vissys/base/error.h"

/* Start with 0, and pass the result on to add more. */
uint64_t fingerprint_add(uint64_t fingerprint, const void *data, size_t size);

/* Adds the bytes of a file of any size. */
bool fingerprint_add_file(uint64_t *fingerprint, const char *path, struct error *err);
