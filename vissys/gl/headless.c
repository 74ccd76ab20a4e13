#include "vissys/gl/headless.h"

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/memory.h"
#include "vissys/gl/gl.h"

struct gl_headless {
    EGLDisplay display;
    EGLContext context;
};

static void *find_function(const char *name)
{
    union {
        __eglMustCastToProperFunctionPointerType function;
        void *address;
    } found = {eglGetProcAddress(name)};
    return found.address;
}

static bool offers(EGLDisplay display, const char *extension)
{
    const char *extensions = eglQueryString(display, EGL_EXTENSIONS);
    return extensions && strstr(extensions, extension);
}

static bool try_platform(struct gl_headless *headless, EGLenum platform, void *native)
{
    static const EGLint wanted[] = {EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_SURFACE_TYPE, 0, EGL_NONE};
    static const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(platform, native, NULL);
    EGLConfig config;
    EGLint count = 0;
    if (display == EGL_NO_DISPLAY || !eglInitialize(display, NULL, NULL) ||
        !offers(display, "EGL_KHR_surfaceless_context") || !eglBindAPI(EGL_OPENGL_ES_API) ||
        !eglChooseConfig(display, wanted, &config, 1, &count) || count == 0)
        return false;
    EGLContext context = eglCreateContext(display, config, EGL_NO_CONTEXT, version);
    if (context == EGL_NO_CONTEXT)
        return false;
    if (!eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context)) {
        eglDestroyContext(display, context);
        return false;
    }
    *headless = (struct gl_headless){display, context};
    return true;
}

/* Drivers other than Mesa's offer only this way. A GPU is listed before the software rasteriser. */
static bool try_devices(struct gl_headless *headless)
{
    PFNEGLQUERYDEVICESEXTPROC query = (PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT");
    EGLDeviceEXT devices[8];
    EGLint count = 0;
    if (!offers(EGL_NO_DISPLAY, "EGL_EXT_platform_device") || !query ||
        !query(COUNT_OF(devices), devices, &count))
        return false;
    for (EGLint i = 0; i < count; i++)
        if (try_platform(headless, EGL_PLATFORM_DEVICE_EXT, devices[i]))
            return true;
    return false;
}

struct gl_headless *gl_headless_create(struct error *err)
{
    struct gl_headless *headless = allocate(1, sizeof *headless);
    if ((offers(EGL_NO_DISPLAY, "EGL_MESA_platform_surfaceless") &&
         try_platform(headless, EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY)) ||
        try_devices(headless)) {
        gl_prepare_context(find_function);
        return headless;
    }
    free(headless);
    error_set(err, ERR_GL,
              "cannot make an OpenGL ES 3.0 context (EGL error 0x%x); install your GPU's EGL driver, or for "
              "software rendering the packages libegl-mesa0 and libgl1-mesa-dri",
              (unsigned)eglGetError());
    return NULL;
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
