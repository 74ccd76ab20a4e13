/* An NRRD file with its samples attached. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "vissys/base/memory.h"
#include "vissys/config/scene/density_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *bytes = (const char *)data;
    struct error err;
    struct nrrd_header header;
    struct density density;
    if (nrrd_parse_header("fuzz", bytes, size, &header, &err) &&
        density_decode("fuzz", bytes + header.length, size - header.length, &header.layout, &density, &err)) {
        struct voxel *voxels = allocate(density_pyramid_size(density.size), sizeof *voxels);
        density_build_pyramid(&density, voxels);
        free(voxels);
        free(density.values);
    }
    return 0;
}
