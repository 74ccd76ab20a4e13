/* The time of day, the lights of the sky, and the weather. */
#pragma once

#include "vissys/hosts/cigi/sequence.h"
#include "vissys/hosts/counters.h"
#include "vissys/hosts/host_state.h"

struct cigi_environment {
    struct host_state *state;
    struct host_counters *counters;
    int64_t celestial_serial, atmosphere_serial;
};

void cigi_environment_init(struct cigi_environment *environment, struct host_state *state,
                           struct host_counters *counters);

void cigi_environment_set_sky(struct cigi_environment *environment,
                              const struct cigi_celestial_control *control, struct cigi_stamp stamp);
void cigi_environment_set_atmosphere(struct cigi_environment *environment,
                                     const struct cigi_atmosphere_control *control, struct cigi_stamp stamp);
void cigi_environment_set_weather(struct cigi_environment *environment,
                                  const struct cigi_weather_control *control);
