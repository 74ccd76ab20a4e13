/* The options with which `render` and `preview` choose what to show. */
#pragma once

#include "vissys/rig/rig.h"

/* NULL leaves each as the rig has it. */
struct moment {
    double time_s;
    const char *pose, *pose_option, *eye, *pattern, *mode;
};

#define MOMENT_OPTIONS(moment)                                                                               \
    {"pose", .text = &(moment).pose}, {"time", .number = &(moment).time_s, .min = -1e9, .max = 1e9},         \
        {"eye", .text = &(moment).eye},                                                                      \
    {                                                                                                        \
        "pattern", .text = &(moment).pattern                                                                 \
    }

#define MOMENT_HELP                                                                                          \
    "  --pose P        lat=,lon=,alt= (or agl=), or east=,north=,up=; then heading=,pitch=,roll=\n"          \
    "                  (default: where the rig's path is)\n"                                                 \
    "  --time S        the scene's time (default 0)\n"                                                       \
    "  --eye X,Y,Z     move the eye, in rig axes\n"                                                          \
    "  --pattern NAME  checker, grid, ramp, white, grey, black, red, green, blue or identify\n"

bool moment_state(const struct moment *moment, const struct rig *rig, struct world_state *out_state,
                  struct error *err);
