/* Preloaded, it gives the driver the name in GPU_NAME. In the process that CRASH_IN names, the driver
 * crashes. */
#include <GLES3/gl3.h>
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

const GLubyte *glGetString(GLenum name)
{
    const char *victim = getenv("CRASH_IN"), *gpu = getenv("GPU_NAME");
    char process[16] = "";
    prctl(PR_GET_NAME, process);
    if (victim && strcmp(victim, process) == 0)
        raise(SIGKILL);
    if (gpu && name == GL_RENDERER)
        return (const GLubyte *)gpu;
    const GLubyte *(*real)(GLenum);
    *(void **)&real = dlsym(RTLD_NEXT, "glGetString");
    return real(name);
}
