/* The status report for a terminal. */
#pragma once

#include <cJSON.h>
#include <stdio.h>

void status_text_print(const cJSON *report, FILE *out);
