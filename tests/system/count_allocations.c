/* Preloaded, counts what the program's own code allocates on its main thread. The GL driver is not ours. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);

static char *program_start, *program_end;
static long allocations;

static void note(const char *caller)
{
    if (caller >= program_start && caller < program_end && gettid() == getpid())
        allocations++;
}

void *malloc(size_t size)
{
    note(__builtin_return_address(0));
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    note(__builtin_return_address(0));
    return __libc_calloc(count, size);
}

void *reallocarray(void *memory, size_t count, size_t size)
{
    note(__builtin_return_address(0));
    return __libc_realloc(memory, count * size);
}
// NOLINTEND(bugprone-reserved-identifier, readability-inconsistent-declaration-parameter-name)

__attribute__((constructor)) static void find_program(void)
{
    struct dl_find_object program;
    if (_dl_find_object((void *)getauxval(AT_ENTRY), &program) == 0) { // NOLINT(performance-no-int-to-ptr)
        program_start = program.dlfo_map_start;
        program_end = program.dlfo_map_end;
    }
}

__attribute__((destructor)) static void report(void)
{
    fprintf(stderr, "allocations: %ld\n", allocations);
}
