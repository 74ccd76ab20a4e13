/* The input as one native-fdm datagram, and then as a row of version 24 records. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/base/clock.h"
#include "vissys/hosts/native_fdm.h"

enum { RECORD_SIZE = 408 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct situation situation;
    static struct tally tally;
    situation.bodies[OWNSHIP] = (struct body){0};
    struct native_fdm fdm = {.situation = &situation, .tally = &tally, .reach_s = 0.25};
    int64_t now_ns = NS_PER_S;
    native_fdm_receive(&fdm, data, size, now_ns);
    for (size_t at = 0; at + RECORD_SIZE <= size; at += RECORD_SIZE) {
        struct motion vehicle;
        now_ns += data[at + 4] * NS_PER_MS; /* the padding */
        native_fdm_receive(&fdm, data + at, RECORD_SIZE, now_ns);
        if (situation_vehicle_at(&situation, now_ns, &vehicle) &&
            !isfinite(vehicle.pose.position.x_m + vehicle.pose.ecef_from_body.w))
            abort();
    }
    return 0;
}
