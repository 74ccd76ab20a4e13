/* What the kernel says of this computer, with no GL and no display. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "vissys/base/gpu_info.h"

enum { MACHINE_MAX_NODES = 64, MACHINE_TEXT_SIZE = 200 };

/* A file in /dev/dri. A GPU has a render node; a card alone may be a mere display controller. */
struct gpu_node {
    char path[GPU_DEVICE_SIZE];
    char driver[MACHINE_TEXT_SIZE], group[MACHINE_TEXT_SIZE];
    bool renders;
    bool may_open;
    bool group_may_open; /* so that joining the group would help */
};

struct machine {
    char kernel[MACHINE_TEXT_SIZE], distribution[MACHINE_TEXT_SIZE], processor[MACHINE_TEXT_SIZE];
    char user[MACHINE_TEXT_SIZE];
    int cores;
    int64_t memory_mib, max_descriptors;
    bool software_forced; /* by LIBGL_ALWAYS_SOFTWARE */
    int node_count;
    struct gpu_node nodes[MACHINE_MAX_NODES];
    int daemon_pid;          /* of a `vissys run`; 0 if there is none */
    bool daemon_has_windows; /* it was not given --headless */
};

/* `root` stands before /dev, /etc, /proc and /sys: empty, but in tests. */
void machine_read(const char *root, struct machine *out);
