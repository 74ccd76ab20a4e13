/* The ways to fill a refresh from an older frame. */
#pragma once

enum reprojection_mode {
    REPROJECT_OFF,      /* repeat the frame */
    REPROJECT_ROTATION, /* as if everything were far away */
    REPROJECT_DEPTH,    /* search each new ray in the frame's ranges */
    REPROJECT_POINTS,   /* one point a pixel (Ramanouski and Mahiliavets 2024): the baseline */
    REPROJECT_MODE_COUNT,
};

#define REPROJECTION_WORDS "off rotation depth points"
