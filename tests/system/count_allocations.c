/* Preloaded, tells of each allocation and each compiled shader on the program's main thread, from the moment that the
 * file named by COUNT_FROM exists until it is gone. What libc and cJSON allocate for us is ours; what the GL driver
 * allocates is not. */
#include <dlfcn.h>
#include <execinfo.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { DEEPEST_CALL = 16 };

static _Thread_local bool noting __attribute__((tls_model("initial-exec")));

static bool is_counting(void)
{
    const char *marker = getenv("COUNT_FROM");
    return marker && gettid() == getpid() && access(marker, F_OK) == 0;
}

static bool works_for_its_caller(const char *library)
{
    return strstr(library, "/libc.so") || strstr(library, "/libm.so") || strstr(library, "/libcjson") || strstr(library, "/count_allocations");
}

static void note_allocation(void)
{
    if (noting || !is_counting())
        return;
    noting = true;
    void *calls[DEEPEST_CALL];
    Dl_info caller = {0};
    int count = backtrace(calls, DEEPEST_CALL), depth = 0;
    while (depth < count && dladdr(calls[depth], &caller) && works_for_its_caller(caller.dli_fname))
        depth++;
    if (depth < count && !strstr(caller.dli_fname, ".so"))
        dprintf(STDERR_FILENO, "counted: an allocation at %#tx\n", (char *)calls[depth] - (char *)caller.dli_fbase);
    noting = false;
}

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
void glLinkProgram(unsigned program);

void *malloc(size_t size)
{
    note_allocation();
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    note_allocation();
    return __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size)
{
    note_allocation();
    return __libc_realloc(memory, size);
}
// NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)

void glLinkProgram(unsigned program)
{
    union {
        void *address;
        void (*call)(unsigned program);
    } real = {dlsym(RTLD_NEXT, "glLinkProgram")};
    if (is_counting())
        dprintf(STDERR_FILENO, "counted: a shader\n");
    real.call(program);
}

__attribute__((constructor)) static void leave_the_renderer_alone(void)
{
    unsetenv("LD_PRELOAD");
}
