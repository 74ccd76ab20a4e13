/* The status report in Prometheus's text format. */
#pragma once

#include <cJSON.h>

/* Release with free(). */
char *metrics_format(const cJSON *report);
