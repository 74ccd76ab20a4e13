/* How alike two pictures of one size are. */
#pragma once

#include "vissys/base/image.h"

/* Over the 8-bit red, green and blue values. 100 for equal pictures. */
double picture_psnr_db(const struct picture *a, const struct picture *b);

/* Wang, Bovik, Sheikh and Simoncelli 2004: on luma, with an 11x11 Gaussian window of sigma 1.5. */
double picture_ssim(const struct picture *a, const struct picture *b);
