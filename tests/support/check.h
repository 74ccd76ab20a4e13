/* cmocka, and the few things that most tests want beside it. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#undef fail /* ours makes an error; use fail_msg() */

#include "vissys/base/error.h"
#include "vissys/base/vec.h"

#undef fail_msg
#define fail_msg(...) check_failed(__FILE__, __LINE__, __VA_ARGS__)
_Noreturn void check_failed(const char *file, int line, const char *format, ...) PRINTF_LIKE(3);

#define TEST(name) static void name(__attribute__((unused)) void **state)

/* NaN is near nothing. */
#define assert_near(value, expected, tolerance)                                                              \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
void check_near(double value, double expected, double tolerance, const char *text, const char *file,
                int line);

/* For calls that report through `err`: shows its message on failure. */
#define assert_ok(result, err) ((result) ? (void)0 : fail_msg("%s", (err).message))
#define assert_mentions(text, part) check_mentions(text, part, __FILE__, __LINE__)
void check_mentions(const char *text, const char *part, const char *file, int line);

/* Seeded, and the same on every machine. */
double random_between(uint64_t *seed, double low, double high);
struct vec3 random_direction(uint64_t *seed);

/* A group's setup and teardown, for tests that run shaders. A missing context fails. */
int gl_setup(void **state);
int gl_teardown(void **state);

/* A path in a folder that is removed at exit. Valid until exit. */
const char *scratch_path(const char *name);
