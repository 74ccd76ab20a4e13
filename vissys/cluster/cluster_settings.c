#include "vissys/cluster/cluster_settings.h"

void cluster_settings_read(struct json group, struct cluster_settings *out)
{
    *out = (struct cluster_settings){.channel_count = -1};
    if (json_present(json_object(group, "role endpoint channels")))
        json_fail(group, "clusters are not built yet");
}
