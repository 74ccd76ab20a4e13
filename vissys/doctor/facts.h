/* All that the doctor has found out, as plain values. The checks read nothing else. */
#pragma once

#include "vissys/daemon/status.h"
#include "vissys/doctor/machine.h"
#include "vissys/doctor/rig_facts.h"
#include "vissys/doctor/survey.h"

struct timed_run {
    enum { RUN_SKIPPED, RUN_FAILED, RUN_DONE } outcome;
    bool headless;
    struct error failure;
    struct status status;
};

struct facts {
    bool headless_wanted;
    struct gpu_settings gpu_settings;
    struct machine machine;
    struct survey survey;
    struct rig_facts rig;
    struct timed_run run;
};
