#include "vissys/cluster/identity.h"

#include <stdio.h>

static const char *const PARTS[IDENTITY_PARTS] = {"refresh_hz",   "eye",     "screen", "channels", "blend",
                                                  "reprojection", "quality", "scene",  "terrain",  "scenery"};
enum { TERRAIN = IDENTITY_PARTS - 2, SCENERY };

static uint64_t fingerprint_json(const cJSON *item)
{
    if (!item)
        return 0;
    double number = item->valuedouble + 0.0;
    uint64_t print = cJSON_IsString(item) ? fingerprint_add(0, item->valuestring, strlen(item->valuestring))
                                          : fingerprint_add((uint64_t)(item->type & 0xff), &number,
                                                            cJSON_IsNumber(item) ? sizeof number : 0);
    for (const cJSON *child = item->child; child; child = child->next) {
        uint64_t own = fingerprint_json(child);
        print = child->string ? print + fingerprint_add(own, child->string, strlen(child->string))
                              : fingerprint_add(print, &own, sizeof own);
    }
    return print;
}

struct identity identity_of(const struct rig *rig, const struct identity *like)
{
    struct identity identity;
    for (int i = 0; i < TERRAIN; i++)
        identity.parts[i] = fingerprint_json(cJSON_GetObjectItemCaseSensitive(rig->json, PARTS[i]));
    identity.parts[TERRAIN] = like ? like->parts[TERRAIN] : terrain_fingerprint(rig->scene->terrain);
    identity.parts[SCENERY] = like ? like->parts[SCENERY] : scenery_fingerprint(rig->scene->scenery);
    return identity;
}

bool identity_equal(const struct identity *a, const struct identity *b)
{
    return memcmp(a->parts, b->parts, sizeof a->parts) == 0;
}

void identity_describe_difference(const struct identity *a, const struct identity *b, char *out, size_t size)
{
    size_t used = (size_t)snprintf(out, size, "differs from the leader in");
    for (int i = 0, count = 0; i < IDENTITY_PARTS && used < size; i++)
        if (a->parts[i] != b->parts[i])
            used += (size_t)snprintf(out + used, size - used,
                                     i < TERRAIN ? "%s the rig's \"%s\"" : "%s its %s data",
                                     count++ ? "," : "", PARTS[i]);
}
