/* What the doctor has to say. */
#pragma once

#include <cJSON.h>
#include <stdio.h>

#include "vissys/base/error.h"
#include "vissys/base/list.h"

enum finding_level {
    FINDING_OK,
    FINDING_WARNING, /* it runs, but could run better */
    FINDING_FAULT,   /* the rig would not run well */
};

struct finding {
    enum finding_level level;
    const char *check; /* a word for programs to go by */
    char text[1400];
    char remedy[600]; /* empty only if all is well */
};

/* Start with all zeros, and release `list.items` with free(). */
struct findings {
    LIST_OF(struct finding) list;
};

void findings_add(struct findings *findings, enum finding_level level, const char *check, const char *format,
                  ...) PRINTF_LIKE(4);
/* Of the finding that was added last, unless that is fine. */
void findings_remedy(struct findings *findings, const char *format, ...) PRINTF_LIKE(2);

int findings_count(const struct findings *findings, enum finding_level level);
void findings_print(const struct findings *findings, FILE *out);
cJSON *findings_report(const struct findings *findings);
