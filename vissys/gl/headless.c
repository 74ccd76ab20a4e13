#include "vissys/gl/headless.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/gl/context.h"
#include "vissys/gl/gl.h"

enum { MAX_DEVICES = 32 };

struct gl_headless {
    enum gpu_priority priority;
    EGLDisplay display;
    EGLContext context;
};

static bool try_platform(struct gl_headless *headless, EGLenum platform, void *native)
{
    static const EGLint wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_SURFACE_TYPE, 0, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(platform, native, NULL);
    EGLConfig config;
    EGLint count = 0;
    if (display == EGL_NO_DISPLAY || !eglInitialize(display, NULL, NULL) ||
        !egl_offers(display, "EGL_KHR_surfaceless_context") || !eglBindAPI(EGL_OPENGL_ES_API) ||
        !eglChooseConfig(display, wanted, &config, 1, &count) || count == 0)
        return false;
    EGLContext context = gl_context_create(display, config, headless->priority);
    if (context == EGL_NO_CONTEXT)
        return false;
    if (!eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context)) {
        eglDestroyContext(display, context);
        return false;
    }
    headless->display = display;
    headless->context = context;
    return true;
}

/* A GPU has a card and a render node, and /dev/dri/by-path has links to both. */
static bool device_has_node(EGLDeviceEXT device, const char *path)
{
    PFNEGLQUERYDEVICESTRINGEXTPROC query =
        (PFNEGLQUERYDEVICESTRINGEXTPROC)eglGetProcAddress("eglQueryDeviceStringEXT");
    char *resolved = realpath(path, NULL);
    const char *wanted = resolved ? resolved : path;
    const char *card = query(device, EGL_DRM_DEVICE_FILE_EXT);
    bool found = strcmp(egl_device_node(device), wanted) == 0 || (card && strcmp(card, wanted) == 0);
    free(resolved);
    return found;
}

static void explain_refusal(const char *node, struct error *err)
{
    if (access(node, R_OK | W_OK) == 0)
        error_set(err, ERR_GL, "no EGL driver gives an OpenGL ES 3.0 context on %s", node);
    else
        error_set(err, ERR_GL, "cannot open the GPU %s: %s%s", node, strerror(errno),
                  errno == EACCES ? "; add this user to the group \"render\"" : "");
}

/* Every one if the path is empty. Leaves `err` alone if there is none to try. */
static bool try_gpus(struct gl_headless *headless, const char *path, struct error *err)
{
    PFNEGLQUERYDEVICESEXTPROC query = (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
    EGLDeviceEXT devices[MAX_DEVICES];
    EGLint count = 0;
    if (!egl_offers(EGL_NO_DISPLAY, "EGL_EXT_platform_device") || !query ||
        !query(MAX_DEVICES, devices, &count))
        return false;
    for (EGLint i = 0; i < count; i++) {
        const char *node = egl_device_node(devices[i]);
        if (!node || (path[0] && !device_has_node(devices[i], path)))
            continue;
        if (try_platform(headless, EGL_PLATFORM_DEVICE_EXT, devices[i]))
            return true;
        explain_refusal(node, err);
    }
    return false;
}

/* Mesa ignores its own switch for a device that is chosen. */
static bool user_wants_software(void)
{
    const char *value = getenv("LIBGL_ALWAYS_SOFTWARE");
    return value && value[0] && words_index("0 n no f false", value) < 0;
}

/* Mesa's surfaceless platform falls to software without a word, so it comes last. */
static bool try_anything(struct gl_headless *headless, struct error *err)
{
    struct error refusal = {.code = ERR_NONE};
    if (!user_wants_software() && try_gpus(headless, "", &refusal))
        return true;
    if (refusal.code != ERR_NONE)
        log_warning("drawing without a GPU: %s", refusal.message);
    if (egl_offers(EGL_NO_DISPLAY, "EGL_MESA_platform_surfaceless") &&
        try_platform(headless, EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY))
        return true;
    return fail(
        err, ERR_GL,
        "cannot make an OpenGL ES 3.0 context (EGL error 0x%x); install your GPU's EGL driver, or for "
        "software rendering the packages libegl-mesa0 and libgl1-mesa-dri",
        (unsigned)eglGetError());
}

static bool try_named(struct gl_headless *headless, const char *device, struct error *err)
{
    explain_refusal(device, err); /* in case no driver knows it */
    return try_gpus(headless, device, err);
}

struct gl_headless *gl_headless_create_on(const char *device, enum gpu_priority priority, struct error *err)
{
    struct gl_headless *headless = allocate(1, sizeof *headless);
    headless->priority = priority;
    if (device[0] ? try_named(headless, device, err) : try_anything(headless, err)) {
        gl_prepare_context();
        return headless;
    }
    free(headless);
    return NULL;
}

struct gl_headless *gl_headless_create(struct error *err)
{
    return gl_headless_create_on("", GPU_PRIORITY_NORMAL, err);
}

/* The display stays initialised: EGL shares it between all contexts of the process. */
void gl_headless_destroy(struct gl_headless **context)
{
    struct gl_headless *headless = *context;
    if (!headless)
        return;
    eglMakeCurrent(headless->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    eglDestroyContext(headless->display, headless->context);
    free(headless);
    *context = NULL;
}
