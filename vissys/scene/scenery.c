#include "vissys/scene/scenery.h"

#include <stdlib.h>

#include "vissys/base/memory.h"

struct scenery {
    struct shared_memory memory;
};

struct scenery *scenery_read(struct json scene, const struct site *site, struct terrain *terrain,
                             struct weather_layer out_weather[WEATHER_LAYERS])
{
    (void)site, (void)terrain;
    memset(out_weather, 0, WEATHER_LAYERS * sizeof *out_weather);
    struct scenery *scenery = allocate(1, sizeof *scenery);
    if (!json_ok(scene) || !shared_memory_init(&scenery->memory, "scenery", 64, scene.err))
        scenery_destroy(&scenery);
    return scenery;
}

int scenery_fd(const struct scenery *scenery)
{
    return scenery->memory.fd;
}

struct scenery *scenery_map(int fd, struct error *err)
{
    struct scenery *scenery = allocate(1, sizeof *scenery);
    if (!shared_memory_map(&scenery->memory, fd, false, err))
        scenery_destroy(&scenery);
    return scenery;
}

void scenery_destroy(struct scenery **scenery)
{
    if (*scenery)
        shared_memory_finish(&(*scenery)->memory);
    free(*scenery);
    *scenery = NULL;
}

uint64_t scenery_fingerprint(const struct scenery *scenery)
{
    return fingerprint_add(0, scenery->memory.data, scenery->memory.size);
}

char *scenery_describe(const struct scenery *scenery)
{
    (void)scenery;
    return string_format("none");
}

bool scenery_intersect(const struct scenery *scenery, const struct world_state *state,
                       const struct scenery_ray *ray, struct scenery_hit *out_hit)
{
    (void)scenery, (void)state, (void)ray, (void)out_hit;
    return false;
}
