/* Control messages: as a request on the socket, as an edit of a channel, and as HTTP headers, one a line. */
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/base/memory.h"
#include "vissys/control/channel_edit.h"
#include "vissys/control/guard.h"
#include "vissys/control/message.h"

static void try_as_edit(const cJSON *arguments)
{
    struct error err;
    cJSON *channel =
        cJSON_Parse("{\"name\": \"a\", \"resolution\": [64, 48], \"projector\": {\"throw_ratio\": 1}}");
    struct json place = json_root(arguments, "align", &err);
    for (int round = 0; round < 2 && json_present(json_object(place, NULL)); round++) {
        channel_edit(channel, place);
        channel_point_uv(channel, json_get(place, "point"));
        cJSON_Delete(channel_describe(channel));
    }
    cJSON_Delete(channel);
}

static void try_as_headers(const uint8_t *data, size_t size)
{
    static const struct control_settings settings = {.http = {"::1", 8080}, .token = "0123456789abcdef"};
    char *text = memcpy(allocate(size + 1, 1), data, size), *rest = text;
    struct caller caller = {.reached_address = "192.0.2.1"};
    caller.host = strsep(&rest, "\n");
    caller.origin = strsep(&rest, "\n");
    caller.fetch_site = strsep(&rest, "\n");
    caller.authorization = rest;
    guard_refusal(&settings, &caller, false);
    if (guard_accepts_token(&settings, &caller) && !(rest && strstr(rest, settings.token)))
        abort();
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    const cJSON *arguments = NULL;
    cJSON *request = message_parse(data, size, &err);
    if (request && message_read_request(request, &arguments, &err))
        try_as_edit(arguments);
    cJSON_Delete(request);
    try_as_headers(data, size);
    return 0;
}
