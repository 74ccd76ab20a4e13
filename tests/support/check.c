#include "tests/support/check.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/memory.h"
#include "vissys/gl/headless.h"

void check_failed(const char *file, int line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vprint_error(format, arguments);
    va_end(arguments);
    print_error("\n");
    _fail(file, line);
    abort();
}

void check_near(double value, double expected, double tolerance, const char *text, const char *file, int line)
{
    if (!(fabs(value - expected) <= tolerance))
        check_failed(file, line, "%s is %.10g, expected %.10g within %g", text, value, expected, tolerance);
}

void check_mentions(const char *text, const char *part, const char *file, int line)
{
    if (!strstr(text, part))
        check_failed(file, line, "\"%s\" does not mention \"%s\"", text, part);
}

double random_between(uint64_t *seed, double low, double high)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return lerp(low, high, (double)(*seed >> 11) * 0x1p-53);
}

struct vec3 random_direction(uint64_t *seed)
{
    double up = random_between(seed, -1, 1), around = random_between(seed, 0, 2 * M_PI),
           level = sqrt(1 - up * up);
    return vec3(level * cos(around), level * sin(around), up);
}

static struct gl_headless *context;

int gl_setup(void **state)
{
    (void)state;
    struct error err;
    setenv("VISSYS_GL_DEBUG", "1", 0);
    context = gl_headless_create(&err);
    if (!context)
        print_error("%s\n", err.message);
    return context ? 0 : -1;
}

int gl_teardown(void **state)
{
    (void)state;
    gl_headless_destroy(&context);
    return 0;
}

static char scratch_folder[] = "/tmp/vissys-test-XXXXXX";
static char *scratch_paths[4096];
static size_t scratch_count;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    while (scratch_count > 0)
        free(scratch_paths[--scratch_count]);
}

const char *scratch_path(const char *name)
{
    if (scratch_count == 0) {
        assert_non_null(mkdtemp(scratch_folder));
        atexit(remove_scratch);
    }
    assert_true(scratch_count < COUNT_OF(scratch_paths));
    return scratch_paths[scratch_count++] = string_format("%s/%s", scratch_folder, name);
}
