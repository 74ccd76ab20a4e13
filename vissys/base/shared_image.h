/* An image in GPU memory that several processes can import by its descriptor. */
#pragma once

#include <stdint.h>

enum shared_image_format { SHARED_IMAGE_SRGBA8, SHARED_IMAGE_R32UI };

struct shared_image {
    enum shared_image_format format;
    int width_px, height_px;
    uint64_t size; /* of its memory, which is a dedicated allocation */
    int fd;
};
