/* Writes a recording while the host flies. */
#pragma once

#include <cJSON.h>

#include "vissys/base/error.h"
#include "vissys/hosts/host_state.h"

struct recorder;

/* Never overwrites: if the name is taken, flight.rec becomes flight-2.rec, and so on, and the log says so. */
struct recorder *recorder_create(const char *file, struct error *err);
/* Removes a file that got no pose. */
void recorder_destroy(struct recorder **recorder);

/* After each of the host's messages. For one thread, which never waits for the disk. */
void recorder_add(struct recorder *recorder, const struct host_state *state);

/* Any thread. */
void recorder_report(struct recorder *recorder, cJSON *object);
