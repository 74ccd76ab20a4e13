/* A recorded flight. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/hosts/recording.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    struct path path;
    if (!recording_parse("fuzz", data, size, &path, &err))
        return 0;
    if (!isfinite(path_at(&path, 0.05).pose.position.x_m))
        abort();
    free(path.keys);
    return 0;
}
