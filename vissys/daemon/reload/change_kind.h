/* How much of a rig has changed. */
#pragma once

enum change_kind {
    CHANGE_RELOAD,   /* everything, with every file read again */
    CHANGE_GEOMETRY, /* the channels alone, quickly, under the blend maps that they have now */
    CHANGE_BLENDS,   /* the channels alone, with their blends computed anew */
};
