/* Shared images. GL can import memory but not export it, so Vulkan allocates them, and does nothing else. */
#pragma once

#include "vissys/base/gpu_info.h"
#include "vissys/base/shared_image.h"
#include "vissys/gl/gl.h"

/* Gives memory on that GPU to images that have a format and a size: all or none. Any thread. */
bool shared_images_allocate(const struct gpu_info *gpu, struct shared_image *images, int count,
                            struct error *err);

struct imported_image {
    GLuint texture, memory;
};

/* Clamped at the edges. The descriptor stays the caller's. Finish it even after a failure. */
bool shared_image_import(struct imported_image *out, const struct shared_image *image, struct error *err);
void imported_image_finish(struct imported_image *image);
