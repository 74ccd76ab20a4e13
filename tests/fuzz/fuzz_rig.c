/* The rig, but for its terrain, whose files are GDAL's to parse. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/base/text.h"
#include "vissys/config/read_rig.h"
#include "vissys/config/readers.h"
#include "vissys/config/scene/read_position.h"

static void read_flight(struct json scene)
{
    static struct site site;
    if (!site.terrain) {
        site.terrain = read_terrain(json_get(json_root(NULL, "", scene.err), "terrain"));
        site.origin = terrain_extent(site.terrain).centre;
    }
    read_environment(scene, site.origin);
    struct path path = path_read(&site, json_get(scene, "path"));
    for (int step = -1; json_ok(scene) && path.key_count > 0 && step < 20; step++)
        if (!vec3_is_finite(path_at(&path, step * 3.7).velocity_m_s))
            abort();
    free(path.keys);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *name = "/nonexistent/rig.json";
    struct error err;
    char *text = text_decode(name, data, size, &err);
    cJSON *json = text ? json_parse(name, text, &err) : NULL;
    if (json)
        free(json_format(json));
    struct rig *rig = json ? rig_read(name, json, &err) : NULL;
    if (rig)
        read_flight(json_get(json_root(rig->json, name, &err), "scene"));
    rig_destroy(&rig);
    free(text);
    return 0;
}
