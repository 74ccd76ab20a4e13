/* The displays and the GPU that a daemon would get. */
#pragma once

#include <cJSON.h>
#include <stdio.h>

#include "vissys/base/gpu_info.h"
#include "vissys/daemon/display/connector.h"

struct survey {
    bool has_display, has_gl;
    struct error display_failure, gl_failure; /* ERR_NONE for what worked or was not tried */
    const char *window_system;                /* see desktop_system_name() */
    struct connector_list connectors;
    struct gpu_info gpu;
};

/* A list of objects, as `vissys displays --json` prints it. */
cJSON *survey_report_displays(const struct survey *survey);
void survey_print_displays(const struct survey *survey, FILE *out);
