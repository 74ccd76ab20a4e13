/* Which display the frame loop follows. The others still get a picture for each of their own refreshes. */
#pragma once

#include <stdbool.h>

/* One for each channel that can be seen. */
struct pace_candidate {
    int window;
    double hz; /* 0 if unknown */
    bool projector;
};

/* The rate that most projectors have; failing that the rig's, if it states one; then the commonest; then the
 * quickest. Among equals `current` stays. Returns a window, or -1 if there is no candidate. */
int pacesetter_choose(const struct pace_candidate *candidates, int count, double rig_hz, int current);
