#include "vissys/daemon/display/capture.h"

#include <string.h>
#include <sys/param.h>

static GLsizeiptr size_of(struct pixel_rect rect)
{
    return (GLsizeiptr)rect.width * rect.height * 4;
}

void capture_start(struct capture *capture, const struct gl_target *target, struct pixel_rect rect)
{
    if (!capture->buffer)
        glGenBuffers(1, &capture->buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, capture->buffer);
    if (capture->size != size_of(rect))
        glBufferData(GL_PIXEL_PACK_BUFFER, size_of(rect), NULL, GL_STREAM_READ);
    capture->size = size_of(rect);
    capture->rect = rect;
    gl_target_read(target, 0, rect, gl_offset(0));
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
}

void capture_collect(struct capture *capture, struct picture *out)
{
    size_t row_size = (size_t)capture->rect.width * 4;
    if (row_size == 0)
        return;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, capture->buffer);
    const uint8_t *rows = glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, capture->size, GL_MAP_READ_BIT);
    for (int y = 0; rows && y < MIN(out->height_px, capture->rect.height); y++)
        memcpy(picture_pixel(out, 0, y), rows + (size_t)y * row_size,
               MIN(row_size, (size_t)out->width_px * 4));
    glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    capture->rect = (struct pixel_rect){0};
}

void capture_finish(struct capture *capture)
{
    if (capture->buffer)
        glDeleteBuffers(1, &capture->buffer);
    *capture = (struct capture){0};
}
