/* A flight model that sends native-fdm. Knows neither sockets nor clocks. */
#pragma once

#include "vissys/hosts/counters.h"
#include "vissys/hosts/host_state.h"

struct native_fdm;

/* The ownship's poses go into the state, and are extrapolated for `extrapolate_s`. */
struct native_fdm *native_fdm_create(struct host_state *state, struct host_counters *counters,
                                     double extrapolate_s);
void native_fdm_destroy(struct native_fdm **fdm);

/* False for a datagram that is not a valid record. */
bool native_fdm_receive(struct native_fdm *fdm, const uint8_t *data, size_t size, int64_t arrival_ns);
