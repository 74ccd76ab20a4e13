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
    struct shared_image source;
};

/* Clamped at the edges. The descriptor stays the caller's, and must outlive the texture. Finish it even after
 * a failure. No other process may be importing the image or writing to it during either call: llvmpipe reads
 * its preamble, through a file position that all share. */
bool shared_image_import(struct imported_image *out, const struct shared_image *image, struct error *err);
void imported_image_finish(struct imported_image *image);
