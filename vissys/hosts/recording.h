/* A host's flight in a file, to be flown again. docs/hosts.md has the layout. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "vissys/base/error.h"
#include "vissys/world/path.h"

#define RECORDING_SIGNATURE "vissys flight "
#define RECORDING_HEADER RECORDING_SIGNATURE "1\n"
enum { RECORDING_HEADER_SIZE = sizeof RECORDING_HEADER - 1, RECORD_SIZE = 64 };

void recording_encode(struct path_key key, uint8_t out_record[RECORD_SIZE]);

/* The path starts at time 0, and ends at the last whole record. Release its keys with free(). */
bool recording_load(const char *file, struct path *out_path, struct error *err);
bool recording_parse(const char *file, const void *data, size_t size, struct path *out_path,
                     struct error *err);
