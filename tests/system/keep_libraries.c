/* Linked into sanitized programs. SDL unloads the GL driver at its end. LeakSanitizer can then no longer tell
 * the driver's leaks from ours, and ThreadSanitizer exits with 66 when a library in its suppressions goes. */
#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
