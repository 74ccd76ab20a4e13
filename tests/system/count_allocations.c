/* Preloaded, tells of each allocation and each compiled shader on the program's main thread, from the moment
 * that the file named by COUNT_FROM exists until it is gone. What libc and cJSON allocate for us is ours;
 * what the GL driver allocates is not. */
#include <dlfcn.h>
#include <execinfo.h>
#include <link.h>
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

/* Empty for the program itself. */
static const char *library_at(void *address)
{
    struct dl_find_object found;
    return _dl_find_object(address, &found) == 0 ? found.dlfo_link_map->l_name : "generated code";
}

static bool works_for_its_caller(const char *library)
{
    return strstr(library, "/libc.so") || strstr(library, "/libm.so") || strstr(library, "/libcjson") ||
           strstr(library, "/count_allocations");
}

static void note_allocation(void *caller)
{
    const char *library = library_at(caller);
    if (noting || (library[0] && !works_for_its_caller(library)) || !is_counting())
        return;
    noting = true;
    void *calls[DEEPEST_CALL];
    int count = backtrace(calls, DEEPEST_CALL), depth = 0;
    while (depth < count && works_for_its_caller(library_at(calls[depth])))
        depth++;
    if (depth < count && !library_at(calls[depth])[0]) {
        dprintf(STDERR_FILENO, "counted: an allocation at ");
        backtrace_symbols_fd(&calls[depth], 1, STDERR_FILENO);
    }
    noting = false;
}

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
void glLinkProgram(unsigned program);

void *malloc(size_t size)
{
    note_allocation(__builtin_return_address(0));
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    note_allocation(__builtin_return_address(0));
    return __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size)
{
    note_allocation(__builtin_return_address(0));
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
