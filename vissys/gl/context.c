#include "vissys/gl/context.h"

#include <stdio.h>

#include "vissys/base/text.h"
#include "vissys/gl/gl.h"
#include "vissys/gl/software.h"

bool egl_offers(EGLDisplay display, const char *extension)
{
    const char *extensions = eglQueryString(display, EGL_EXTENSIONS);
    return extensions && words_index(extensions, extension) >= 0;
}

const char *egl_device_node(EGLDeviceEXT device)
{
    PFNEGLQUERYDEVICESTRINGEXTPROC query =
        (PFNEGLQUERYDEVICESTRINGEXTPROC)eglGetProcAddress("eglQueryDeviceStringEXT");
    const char *extensions = query ? query(device, EGL_EXTENSIONS) : NULL;
    const char *node = NULL;
    if (extensions && words_index(extensions, "EGL_EXT_device_drm_render_node") >= 0)
        node = query(device, EGL_DRM_RENDER_NODE_FILE_EXT);
    if (!node && extensions && words_index(extensions, "EGL_EXT_device_drm") >= 0)
        node = query(device, EGL_DRM_DEVICE_FILE_EXT);
    return node;
}

static EGLContext try_context(EGLDisplay display, EGLConfig config, enum gpu_priority priority, bool robust)
{
    EGLint attributes[7] = {EGL_CONTEXT_MAJOR_VERSION, 3};
    int count = 2;
    if (priority != GPU_PRIORITY_NORMAL && egl_offers(display, "EGL_IMG_context_priority")) {
        attributes[count++] = EGL_CONTEXT_PRIORITY_LEVEL_IMG;
        attributes[count++] =
            priority == GPU_PRIORITY_HIGH ? EGL_CONTEXT_PRIORITY_HIGH_IMG : EGL_CONTEXT_PRIORITY_LOW_IMG;
    }
    if (robust && egl_offers(display, "EGL_EXT_create_context_robustness")) {
        attributes[count++] = EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT;
        attributes[count++] = EGL_LOSE_CONTEXT_ON_RESET_EXT;
    }
    attributes[count] = EGL_NONE;
    return eglCreateContext(display, config, EGL_NO_CONTEXT, attributes);
}

/* A priority is meant as a hint, but a driver may refuse the whole context to a process that may not have it.
 * Word of resets matters more: without it, radeonsi ends the process at one. */
EGLContext gl_context_create(EGLDisplay display, EGLConfig config, enum gpu_priority priority)
{
    EGLContext context = try_context(display, config, priority, true);
    if (context == EGL_NO_CONTEXT)
        context = try_context(display, config, GPU_PRIORITY_NORMAL, true);
    if (context == EGL_NO_CONTEXT)
        context = try_context(display, config, priority, false);
    if (context == EGL_NO_CONTEXT)
        context = try_context(display, config, GPU_PRIORITY_NORMAL, false);
    return context;
}

static const char *node_of_display(EGLDisplay display)
{
    PFNEGLQUERYDISPLAYATTRIBEXTPROC query =
        (PFNEGLQUERYDISPLAYATTRIBEXTPROC)eglGetProcAddress("eglQueryDisplayAttribEXT");
    EGLAttrib device = 0;
    if (!egl_offers(EGL_NO_DISPLAY, "EGL_EXT_device_query") || !query(display, EGL_DEVICE_EXT, &device))
        return NULL;
    return egl_device_node((EGLDeviceEXT)device); // NOLINT(performance-no-int-to-ptr)
}

static enum gpu_priority granted_priority(EGLDisplay display)
{
    EGLint level = EGL_CONTEXT_PRIORITY_MEDIUM_IMG;
    if (egl_offers(display, "EGL_IMG_context_priority"))
        eglQueryContext(display, eglGetCurrentContext(), EGL_CONTEXT_PRIORITY_LEVEL_IMG, &level);
    switch (level) {
    case EGL_CONTEXT_PRIORITY_HIGH_IMG: return GPU_PRIORITY_HIGH;
    case EGL_CONTEXT_PRIORITY_LOW_IMG: return GPU_PRIORITY_LOW;
    default: return GPU_PRIORITY_NORMAL;
    }
}

static bool reports_resets(void)
{
    GLint strategy = 0;
    if (gl_offers("GL_EXT_robustness"))
        glGetIntegerv(GL_RESET_NOTIFICATION_STRATEGY_EXT, &strategy);
    return strategy == GL_LOSE_CONTEXT_ON_RESET_EXT;
}

static const char *gl_text(GLenum name)
{
    const char *text = (const char *)glGetString(name);
    return text ? text : "";
}

struct gpu_info gl_context_gpu(void)
{
    EGLDisplay display = eglGetCurrentDisplay();
    struct gpu_info gpu = {.software = gl_is_software(),
                           .reports_resets = reports_resets(),
                           .priority = granted_priority(display),
                           .max_image_px = gl_max_image_px(),
                           .imports_memory = gl_imports_memory()};
    const char *node = gpu.software ? NULL : node_of_display(display);
    snprintf(gpu.name, sizeof gpu.name, "%s", gl_text(GL_RENDERER));
    snprintf(gpu.version, sizeof gpu.version, "%s", gl_text(GL_VERSION));
    snprintf(gpu.device, sizeof gpu.device, "%s", node ? node : "");
    if (gpu.imports_memory) {
        ((PFNGLGETUNSIGNEDBYTEI_VEXTPROC)eglGetProcAddress("glGetUnsignedBytei_vEXT"))(GL_DEVICE_UUID_EXT, 0,
                                                                                       gpu.device_uuid);
        ((PFNGLGETUNSIGNEDBYTEVEXTPROC)eglGetProcAddress("glGetUnsignedBytevEXT"))(GL_DRIVER_UUID_EXT,
                                                                                   gpu.driver_uuid);
    }
    return gpu;
}

/* A driver tells of a reset only until the GPU is well again, but a lost context answers nothing ever after.
 */
bool gl_context_is_lost(const struct gpu_info *gpu)
{
    if (!glGetString(GL_VERSION))
        return true;
    if (!gpu->reports_resets)
        return false;
    return ((PFNGLGETGRAPHICSRESETSTATUSEXTPROC)eglGetProcAddress("glGetGraphicsResetStatusEXT"))() !=
           GL_NO_ERROR;
}
