/* The built-in demo, at a size that suits the machine. */
#pragma once

#include "vissys/doctor/survey.h"

/* As it is written, unless the survey has found a GPU. */
struct rig *demo_rig_load(const struct survey *survey, struct error *err);
