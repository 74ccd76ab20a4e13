/* Errors as values: a code for tests and exit statuses, and a message that says what to fix. */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum error_code {
    ERR_NONE,
    /* The user's input is at fault: exit status 2. */
    ERR_USAGE,
    ERR_FILE,       /* missing or unreadable */
    ERR_SYNTAX,     /* not in the format that it should have */
    ERR_VALUE,      /* well formed, but a key or a value is wrong */
    ERR_NO_SPACING, /* an elevation file has heights, but no scale to draw them at */
    ERR_LIMIT,      /* past a stated limit */
    /* The run failed: exit status 1. */
    ERR_SYSTEM,
    ERR_GL,
    ERR_FAILED, /* a test ran and did not pass */
};

struct error {
    enum error_code code;
    char message[1024];
};

void error_set(struct error *err, enum error_code code, const char *format, ...) PRINTF_LIKE(3);

/* Sets the error and is false, for `return fail(...)`. A macro, so that static analysis sees the false. */
#define fail(err, code, ...) (error_set(err, code, __VA_ARGS__), error_false())

static inline bool error_false(void)
{
    return false;
}

/* Puts "context: " before the message. Returns false. */
bool error_prefix(struct error *err, const char *format, ...) PRINTF_LIKE(2);

int error_exit_status(enum error_code code);
