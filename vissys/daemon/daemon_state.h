/* The daemon's insides, for the files of this folder that make it up. */
#pragma once

#include "channels/present/presenter.h"
#include "vissys/daemon/daemon.h"
#include "vissys/daemon/loaded_rig.h"
#include "vissys/daemon/mailbox.h"
#include "vissys/daemon/node.h"

struct daemon {
    struct daemon_desc desc;
    atomic_bool *stopping;
    struct mailbox mailbox;

    /* The frame loop's own. Other threads reach these through the mailbox. */
    struct outputs *outputs;
    struct presenter *presenter;
    struct stage *stage;
    struct pacer pacer;
    struct director director;
    struct node node;
    struct world_state state;
    struct motion last_served; /* the last that the frame on show could be moved to */
    struct world_state held;   /* shown in place of `state` after a cut */
    bool holding_as_drawn;
    struct status status;
    struct picture *captures[DISPLAY_MAX_CHANNELS];
    int64_t virtual_now_ns;
    int earlier_restarts; /* of the renderers of earlier stages */

    /* The other threads'. */
    pthread_mutex_t status_readers;
    struct handoff status_handoff;
    struct status statuses[HANDOFF_SLOTS];
    pthread_mutex_t changing; /* one change at a time */
    pthread_mutex_t rig_users;
    const struct rig *shown_rig;
    struct stage *leftover; /* of a change that the loop's end cut short */
};

/* A follower's thread: gets ready each rig that the leader proposes, until the daemon stops. */
void *daemon_follow_changes(void *daemon);

/* For the frame loop. */

/* Puts a stage on show, with the counts and the overrides of channels that keep their names. */
void daemon_install_stage(struct daemon *daemon, struct stage *stage);
void daemon_publish_status(struct daemon *daemon);
/* Draws a stage's channel unseen, so that its shaders are compiled before a slot needs them. */
bool daemon_rehearse(struct daemon *daemon, const struct stage *stage, int index, struct error *err);
