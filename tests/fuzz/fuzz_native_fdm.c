/* The input as one native-fdm datagram, and then as a row of version 24 records. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/base/clock.h"
#include "vissys/hosts/native_fdm/session.h"

enum { RECORD_SIZE = 408 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct host_state state;
    static struct host_counters counters;
    state.entities[OWNSHIP] = (struct host_entity){0};
    struct native_fdm *fdm = native_fdm_create(&state, &counters, 0.25);
    int64_t now_ns = NS_PER_S;
    native_fdm_receive(fdm, data, size, now_ns);
    for (size_t at = 0; at + RECORD_SIZE <= size; at += RECORD_SIZE) {
        struct motion vehicle;
        now_ns += data[at + 4] * NS_PER_MS; /* the padding */
        native_fdm_receive(fdm, data + at, RECORD_SIZE, now_ns);
        if (host_state_vehicle_at(&state, now_ns, &vehicle) &&
            !isfinite(vehicle.pose.position.x_m + vehicle.pose.ecef_from_body.w))
            abort();
    }
    native_fdm_destroy(&fdm);
    return 0;
}
