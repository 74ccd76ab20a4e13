/* A CIGI session. The input is datagrams, each after its length in two bytes. */
#include <stdlib.h>
#include <sys/param.h>

#include "tests/fuzz/fuzz.h"
#include "tests/support/scenery.h"
#include "tests/support/test_host.h"
#include "vissys/base/clock.h"
#include "vissys/base/memory.h"

static void check_motion(struct motion motion)
{
    if (!vec3_is_finite(ecef_offset((struct ecef){0, 0, 0}, motion.pose.position)) ||
        !vec3_is_finite(motion.pose.ecef_from_body.v) || !vec3_is_finite(motion.velocity_m_s) ||
        !vec3_is_finite(motion.turn_rad_s))
        abort();
}

static void run_frame(struct test_host *host)
{
    static struct world_state state;
    host->now_ns += 16 * NS_PER_MS;
    cigi_begin_frame(host->cigi, 0.0);
    cigi_write_frame(host->cigi, host->now_ns, host->response);
    if (host_state_apply(&host->state, host->now_ns, &state))
        check_motion(state.vehicle);
    for (int i = 0; i < state.entity_count; i++)
        check_motion(state.entities[i].motion);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct terrain *terrain;
    static struct scenery *scenery;
    if (!terrain) {
        terrain = slope_create();
        scenery = scenery_from_text(&(struct site){.terrain = terrain}, "{}");
    }
    struct test_host *host = test_host_create(terrain, scenery);
    for (size_t at = 0, length; at + 2 <= size; at += 2 + length) {
        length = MIN((size_t)(data[at] << 8 | data[at + 1]), size - at - 2);
        uint8_t *alone = memcpy(allocate(length, 1), data + at + 2, length); /* so that an overrun is seen */
        cigi_receive(host->cigi, alone, length, host->now_ns, false);
        free(alone);
        run_frame(host);
    }
    test_host_destroy(host);
    return 0;
}
