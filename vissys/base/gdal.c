#include "vissys/base/gdal.h"

#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

#include "vissys/base/log.h"

static void *library;

static void *or_exit(void *found)
{
    if (found)
        return found;
    log_stop_queue();
    log_error("cannot load GDAL: %s", dlerror());
    _exit(1);
}

static void load(void)
{
    library = or_exit(dlopen(GDAL_SONAME, RTLD_LAZY));
}

any_function gdal_function(const char *name)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    union {
        void *address;
        any_function function;
    } found = {or_exit(dlsym(library, name))};
    return found.function;
}
