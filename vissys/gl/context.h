/* OpenGL ES 3 contexts on an EGL display, for windows and for headless use alike. */
#pragma once

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include "vissys/base/gpu_info.h"

/* EGL_NO_DISPLAY asks for the client's extensions. */
bool egl_offers(EGLDisplay display, const char *extension);
/* The device's render node, or else its card; NULL for one that has neither. */
const char *egl_device_node(EGLDeviceEXT device);

/* Asks for the priority and for word of GPU resets, and does without what the driver refuses. */
EGLContext gl_context_create(EGLDisplay display, EGLConfig config, enum gpu_priority priority);

/* These two are about the current context. */
struct gpu_info gl_context_gpu(void);
/* After a reset of the GPU, the context and all that was made in it are useless. */
bool gl_context_is_lost(const struct gpu_info *gpu);
