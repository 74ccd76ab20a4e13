/* The judgement: facts in, findings out. These read no clock, file or device. */
#pragma once

#include "vissys/doctor/facts.h"
#include "vissys/doctor/findings.h"

void check_system(const struct facts *facts, struct findings *out);
void check_gpu(const struct facts *facts, struct findings *out);
void check_displays(const struct facts *facts, struct findings *out);
void check_run(const struct facts *facts, struct findings *out);

static inline void check_all(const struct facts *facts, struct findings *out)
{
    check_system(facts, out);
    check_gpu(facts, out);
    check_displays(facts, out);
    check_run(facts, out);
}
