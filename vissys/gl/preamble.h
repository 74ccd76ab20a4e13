/* llvmpipe's shared images are files in memory, and its own sizes and offsets lie before the pixels, where
 * any process that shares the image can damage them. It trusts them as it imports an image and as it deletes
 * one. A GPU's images have no such preamble, and these calls leave them alone. */
#pragma once

#include "vissys/base/error.h"
#include "vissys/base/shared_image.h"

/* Of an image that nothing has drawn in yet. */
bool preamble_save(struct shared_image *image, struct error *err);
bool preamble_restore(const struct shared_image *image);
