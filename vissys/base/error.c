#include "vissys/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(struct error *err, enum error_code code, const char *format, ...)
{
    struct error next = {.code = code}; /* the arguments may point into *err */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(next.message, sizeof next.message, format, arguments);
    va_end(arguments);
    *err = next;
}

bool error_prefix(struct error *err, const char *format, ...)
{
    char context[sizeof err->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    return fail(err, err->code, "%s: %s", context, err->message);
}

int error_exit_status(enum error_code code)
{
    if (code == ERR_NONE)
        return 0;
    return code < ERR_SYSTEM ? 2 : 1;
}
