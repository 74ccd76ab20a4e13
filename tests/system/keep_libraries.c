/* Linked into sanitized programs. SDL unloads the GL driver at its end, and LeakSanitizer can then no longer
 * tell the driver's leaks from ours. */
#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
