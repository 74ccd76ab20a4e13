/* Messages to stderr, one line each. Under systemd a line starts with the journal's level prefix. */
#pragma once

#include "vissys/base/error.h"

enum log_level { LOG_LEVEL_ERROR, LOG_LEVEL_WARNING, LOG_LEVEL_INFO, LOG_LEVEL_DEBUG };

/* Any thread. Control characters become '?', so a name from a file cannot forge a line. */
void log_line(enum log_level level, const char *format, ...) PRINTF_LIKE(2);

#define log_error(...) log_line(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_line(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_line(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) log_line(LOG_LEVEL_DEBUG, __VA_ARGS__)

void log_set_level(enum log_level most_verbose);

/* Between these two, log_line() only queues: a thread writes, and a full queue drops lines and counts them.
 */
void log_start_queue(void);
void log_stop_queue(void);
