/* A host's flight in a file, to be flown again. docs/hosts.md has the layout. */
#pragma once

#include <cJSON.h>

#include "vissys/base/error.h"
#include "vissys/world/path.h"

struct recorder;

/* Never overwrites: if the name is taken, flight.rec becomes flight-2.rec, and so on, and the log says so. */
struct recorder *recorder_create(const char *file, struct error *err);
/* Removes a file that got no pose. */
void recorder_destroy(struct recorder **recorder);

/* For one thread, which never waits for the disk. Times may start anywhere. */
void recorder_add(struct recorder *recorder, struct path_key key);

/* Any thread. */
void recorder_report(struct recorder *recorder, cJSON *object);

/* The path starts at time 0, and ends at the last whole record. Release its keys with free(). */
bool recording_load(const char *file, struct path *out_path, struct error *err);
bool recording_parse(const char *file, const void *data, size_t size, struct path *out_path,
                     struct error *err);
