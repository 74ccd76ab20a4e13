/* A smooth way through timed poses. */
#pragma once

#include <stdint.h>

#include "vissys/base/pose.h"

enum { PATH_MAX_KEYS = 100000 };

struct path_key {
    double time_s;
    struct pose pose;
    bool jump; /* the key before is held until this one's time, and then there is a cut */
};

/* Holds still before its first key and after its last, unless it ends where it began: then it loops. */
struct path {
    int key_count;
    struct path_key *keys;
};

/* Position and attitude are cubic between keys, so velocity and rate of turn never jump. */
struct motion path_at(const struct path *path, double time_s);

/* Changes at every jump. */
uint32_t path_cut(const struct path *path, double time_s);
