#include <stdlib.h>

#include "channels/files/measurement_file.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct channel channel = {.name = "a", .width_px = 1920, .height_px = 1200};
    struct measurements list = {0};
    struct error err;
    measurement_file_parse("survey.csv", (struct bytes){(char *)data, size}, &channel, &list, &err);
    free(list.items);
    return 0;
}
