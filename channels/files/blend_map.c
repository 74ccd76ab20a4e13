#include "channels/files/blend_map.h"

#include <math.h>

bool blend_map_decode(const char *name, struct bytes png, double gamma, struct float_map *out,
                      struct error *err)
{
    if (!float_map_decode_png(name, png.data, png.size, out, err))
        return false;
    size_t pixels = (size_t)out->width * (size_t)out->height, same = 0;
    while (out->components == 3 && same < pixels && out->values[3 * same] == out->values[3 * same + 1] &&
           out->values[3 * same] == out->values[3 * same + 2])
        same++;
    size_t stride = same == pixels ? 3 : 1; /* grey stored as colour */
    out->components /= (int)stride;
    for (size_t i = 0; i < pixels * (size_t)out->components; i++)
        out->values[i] = powf(out->values[i * stride], (float)gamma);
    return true;
}
