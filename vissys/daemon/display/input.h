/* The windows' events, the keyboard and game controllers. */
#pragma once

#include "vissys/daemon/pilot.h"

#define INPUT_HELP                                                                                           \
    "In a window: arrows pitch and roll, A and D yaw, W and S change speed, T hands back to the path, Esc "  \
    "quits.\n"                                                                                               \
    "On a game controller: the left stick pitches and rolls, the right one yaws and changes speed, Back "    \
    "hands back.\n"

struct input {
    struct stick stick;
    int key; /* the character of a key that went down, or 0 */
    bool quit;
};

struct input input_poll(void);
