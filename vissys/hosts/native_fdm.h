/* FlightGear's native-fdm records, versions 24 and 25. Knows neither sockets nor clocks. */
#pragma once

#include "vissys/hosts/cadence.h"
#include "vissys/hosts/situation.h"
#include "vissys/hosts/tally.h"

/* Zero all but the first three. */
struct native_fdm {
    struct situation *situation;
    struct tally *tally;
    double reach_s;
    struct cadence cadence;
    struct motion stride; /* the last pose, and the way that one record has been taking */
    bool steady;
    int late_in_a_row;
};

/* False for a datagram that is not a valid record. */
bool native_fdm_receive(struct native_fdm *fdm, const uint8_t *data, size_t size, int64_t arrival_ns);
