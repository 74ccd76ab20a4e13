/* Which GPU each process has, and how frames get from one to the other. */
#pragma once

#include "vissys/base/gpu_info.h"

struct gpu_status {
    struct gpu_info daemon, renderer; /* no name until it is known */
    bool shared;
    char sharing_fault[FAULT_TEXT_SIZE]; /* why frames are copied; empty if that was asked for */
    char device_fault[FAULT_TEXT_SIZE];  /* why the renderer could not open the GPU that it was told to */
};

/* Whether the renderer has another GPU than the daemon, or than the settings name. */
static inline bool gpu_status_has_mismatch(const struct gpu_status *gpu)
{
    return gpu->renderer.name[0] && (gpu->device_fault[0] || !gpu_is_same(&gpu->daemon, &gpu->renderer));
}
