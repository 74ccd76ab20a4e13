/* A model file, and a ray at each of its parts. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/base/text.h"
#include "vissys/config/scene/builder.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    char *text = text_decode("fuzz", data, size, &err);
    /* A model that names a file would have us read whatever the fuzzer spells. */
    cJSON *json =
        text && !strstr(text, "file") && !strchr(text, '\\') ? json_parse("fuzz", text, &err) : NULL;
    struct scenery_builder builder = {0};
    if (json)
        read_model(&builder, json_root(json, "fuzz", &err));
    struct forms forms = scenery_forms(&builder.scenery, 1.0);
    for (int i = 0; i < builder.scenery.parts.count && i < 8; i++) {
        struct part_hit hit;
        part_intersect(&forms, &builder.scenery.parts.items[i], vec3(0.1, -20, 0.2), vec3(0, 1, 0), &hit);
    }
    builder_finish(&builder);
    cJSON_Delete(json);
    free(text);
    return 0;
}
