/* Test patterns. They are fixed to directions from the eye, so that they run on across channels. */
#pragma once

enum pattern {
    PATTERN_NONE,
    PATTERN_CHECKER,
    PATTERN_GRID,
    PATTERN_RAMP,
    PATTERN_WHITE,
    PATTERN_GREY,
    PATTERN_BLACK,
    PATTERN_RED,
    PATTERN_GREEN,
    PATTERN_BLUE,
    PATTERN_IDENTIFY,
    PATTERN_COUNT
};

#define PATTERN_WORDS "none checker grid ramp white grey black red green blue identify"
