/* Preloaded, it stands for another maths library: each result that is not exact changes in its last bit. */
#include <dlfcn.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_long changes;

static double nudge(double value)
{
    if (value == floor(value))
        return value;
    changes++;
    return nextafter(value, 0.0);
}

static float nudge_float(float value)
{
    if (value == floorf(value))
        return value;
    changes++;
    return nextafterf(value, 0.0f);
}

/* NOLINTBEGIN(bugprone-macro-parentheses, readability-inconsistent-declaration-parameter-name) */
#define FIND_REAL(name)                                                                                      \
    static _Thread_local __typeof__(name) *real;                                                             \
    if (!real)                                                                                               \
    *(void **)&real = dlsym(RTLD_NEXT, #name)

#define REPLACE(type, name, change, parameters, arguments)                                                   \
    type name parameters                                                                                     \
    {                                                                                                        \
        FIND_REAL(name);                                                                                     \
        return change(real arguments);                                                                       \
    }

#define UNARY(name)                                                                                          \
    REPLACE(double, name, nudge, (double x), (x))                                                            \
    REPLACE(float, name##f, nudge_float, (float x), (x))

#define BINARY(name)                                                                                         \
    REPLACE(double, name, nudge, (double x, double y), (x, y))                                               \
    REPLACE(float, name##f, nudge_float, (float x, float y), (x, y))

UNARY(sin)
UNARY(cos)
UNARY(tan)
UNARY(asin)
UNARY(acos)
UNARY(atan)
UNARY(exp)
UNARY(log)
UNARY(cbrt)
BINARY(atan2)
BINARY(pow)
BINARY(hypot)

void sincos(double x, double *out_sin, double *out_cos)
{
    FIND_REAL(sincos);
    real(x, out_sin, out_cos);
    *out_sin = nudge(*out_sin);
    *out_cos = nudge(*out_cos);
}
/* NOLINTEND(bugprone-macro-parentheses, readability-inconsistent-declaration-parameter-name) */

__attribute__((destructor)) static void report(void)
{
    fprintf(stderr, "results changed: %ld\n", (long)changes);
}
