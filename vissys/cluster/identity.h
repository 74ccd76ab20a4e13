/* What two nodes must agree on to draw one picture. */
#pragma once

#include "vissys/world/rig.h"

enum { IDENTITY_PARTS = 11 };

/* Fingerprints of the rig's parts, blind to white space and to the order of keys, and of what its files held.
 */
struct identity {
    uint64_t parts[IDENTITY_PARTS];
};

/* `like` is the identity of a rig with the same scene, which saves reading the terrain again; or NULL. */
struct identity identity_of(const struct rig *rig, const struct identity *like);

bool identity_equal(const struct identity *a, const struct identity *b);
void identity_describe_difference(const struct identity *a, const struct identity *b, char *out, size_t size);
