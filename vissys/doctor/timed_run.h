/* A short timed run of the real daemon, with no host, control or cluster. */
#pragma once

#include "vissys/doctor/facts.h"

/* Fills in facts->run, and goes by the other facts. */
void timed_run_measure(struct facts *facts, struct rig *rig, const struct settings *settings, double seconds);
