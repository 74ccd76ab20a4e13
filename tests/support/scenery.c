#include "tests/support/scenery.h"

#include <stdlib.h>

#include "tests/support/check.h"
#include "vissys/base/memory.h"
#include "vissys/config/scene/read_scenery.h"

struct scenery *scenery_from_text(const struct site *site, const char *text)
{
    struct error err;
    struct weather_layer weather[WEATHER_LAYERS];
    char *copy = string_format("%s", text);
    for (char *quote; (quote = strchr(copy, '\''));)
        *quote = '"';
    cJSON *json = json_parse("test", copy, &err);
    assert_ok(json, err);
    struct scenery *scenery = scenery_read(json_root(json, "test", &err), site, NULL, weather);
    assert_ok(scenery, err);
    cJSON_Delete(json);
    free(copy);
    return scenery;
}
