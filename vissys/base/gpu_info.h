/* What a GL context says of its GPU. Plain values, which cross from the renderer to the daemon. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { GPU_DEVICE_SIZE = 128, GPU_UUID_SIZE = 16, FAULT_TEXT_SIZE = 300 };

enum gpu_priority { GPU_PRIORITY_NORMAL, GPU_PRIORITY_LOW, GPU_PRIORITY_HIGH };

struct gpu_info {
    char name[128], version[128]; /* GL_RENDERER and GL_VERSION */
    char device[GPU_DEVICE_SIZE]; /* its node in /dev/dri; empty if the driver names none */
    bool software;
    bool reports_resets;
    enum gpu_priority priority; /* as granted */
    int max_image_px;           /* a side of a texture or a framebuffer */
    bool imports_memory;        /* GL_EXT_memory_object_fd, which brings the two below */
    uint8_t device_uuid[GPU_UUID_SIZE], driver_uuid[GPU_UUID_SIZE];
};

/* Two cards of one make differ only in their nodes. */
static inline bool gpu_is_same(const struct gpu_info *a, const struct gpu_info *b)
{
    bool both_named = a->device[0] && b->device[0];
    return strcmp(a->name, b->name) == 0 && (!both_named || strcmp(a->device, b->device) == 0);
}
