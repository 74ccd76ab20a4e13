/* Changes of rig while the picture runs, on this computer or on all of a cluster. The slow work is done on
 * the calling thread, and on a follower by a thread that obeys the leader. */
#pragma once

#include "vissys/cluster/cluster.h"
#include "vissys/daemon/accounts.h"
#include "vissys/daemon/reload/change_kind.h"
#include "vissys/daemon/reload/rig_switch.h"
#include "vissys/hosts/host.h"

struct reloader;

/* All must outlive the reloader. */
struct reloader_desc {
    struct rig_switch *rigs;
    struct accounts *accounts;
    const struct cluster_settings *share;
    struct frame_source_desc source;
    struct cluster *cluster; /* may be NULL, as may the host */
    struct host *host;
    const atomic_bool *stopping;
};

struct reloader *reloader_create(const struct reloader_desc *desc, struct error *err);
/* Once `stopping` is set and the switch is closed. */
void reloader_destroy(struct reloader **reloader);

/* These are daemon_change(), daemon_lock_rig() and daemon_unlock_rig(). */
bool reloader_change(struct reloader *reloader, cJSON *rig_json, enum change_kind kind, struct error *err);
const struct rig *reloader_lock_rig(struct reloader *reloader);
void reloader_unlock_rig(struct reloader *reloader);
