#include "vissys/daemon/display/pacesetter.h"

#include "vissys/daemon/display/window_plan.h"

/* In the order of their weight. */
enum { PROJECTORS_ALIKE, IS_PROJECTOR, HAS_RIG_RATE, CHANNELS_ALIKE, SLOWER_CHANNELS, IS_CURRENT, MERITS };

static void judge(const struct pace_candidate *own, const struct pace_candidate *all, int count,
                  double rig_hz, int current, int merits[MERITS])
{
    merits[IS_PROJECTOR] = own->projector;
    merits[HAS_RIG_RATE] = rig_hz > 0 && rates_agree(own->hz, rig_hz);
    merits[IS_CURRENT] = own->window == current;
    for (const struct pace_candidate *other = all; other < all + count; other++) {
        bool alike = rates_agree(own->hz, other->hz);
        merits[PROJECTORS_ALIKE] += alike && other->projector;
        merits[CHANNELS_ALIKE] += alike;
        merits[SLOWER_CHANNELS] += !alike && other->hz < own->hz;
    }
}

int pacesetter_choose(const struct pace_candidate *candidates, int count, double rig_hz, int current)
{
    int chosen = -1, best[MERITS] = {-1};
    for (int i = 0; i < count; i++) {
        int merits[MERITS] = {0}, first_difference = 0;
        judge(&candidates[i], candidates, count, rig_hz, current, merits);
        while (first_difference < MERITS && merits[first_difference] == best[first_difference])
            first_difference++;
        if (first_difference < MERITS && merits[first_difference] > best[first_difference]) {
            chosen = candidates[i].window;
            memcpy(best, merits, sizeof best);
        }
    }
    return chosen;
}
