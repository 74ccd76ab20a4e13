/* Copies of what channels show, read back without making the draws wait. Start with all zeros. */
#pragma once

#include "vissys/base/image.h"
#include "vissys/gl/gl.h"

struct capture {
    GLuint buffer;
    GLsizeiptr size;
    struct pixel_rect rect; /* empty while no copy is under way */
};

/* After drawing, start a copy; after the swap, collect it. The picture gets the part that fits. */
void capture_start(struct capture *capture, const struct gl_target *target, struct pixel_rect rect);
void capture_collect(struct capture *capture, struct picture *out);
void capture_finish(struct capture *capture);
