/* Every warp format, and OBJ screens. The first byte picks the format, and the second the reading. */
#include "channels/files/obj.h"
#include "channels/files/warp_formats.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    const char *name = "/nonexistent/file";
    struct bytes file = {(char *)data + 2, size - 2};
    struct warp_options options = {.format = (enum warp_format)(data[0] % 6),
                                   .meaning = (enum warp_meaning)(data[1] & 3),
                                   .half = (enum stereo_half)(data[1] >> 2 & 3),
                                   .centred = data[1] >> 6 & 1};
    struct error err;
    struct imported_warp imported;
    struct triangle_mesh mesh = {0};
    if (warp_file_parse(name, file, &options, &imported, &err))
        imported_warp_finish(&imported);
    if (options.format == FORMAT_OBJ && obj_parse_screen(name, file, MAT3_IDENTITY, &mesh, &err))
        triangle_mesh_hit(&mesh, vec3(0.1, 0.1, -1), vec3(0, 0, 1));
    if (options.format == FORMAT_CSV)
        domeprojection_parse_frustum(name, file, &(struct domeprojection_view){0}, &err);
    triangle_mesh_finish(&mesh);
    return 0;
}
