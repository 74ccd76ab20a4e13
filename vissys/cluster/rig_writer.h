/* Writes the rig that the leader has saved into a follower's own file. It has a thread, since no slot may
 * wait for a disk. */
#pragma once

#include "vissys/cluster/message.h"

struct rig_writer;

struct rig_writer_result {
    int64_t request;
    struct identity identity;
    struct error error; /* the file is as it was if there is one */
};

/* With the rig that was read from the file. */
struct rig_writer *rig_writer_create(const struct rig *rig, struct error *err);
/* Finishes a write that has begun. */
void rig_writer_destroy(struct rig_writer **writer);

/* Neither waits. A request replaces one that has not begun, and a result one that was not taken. */
void rig_writer_submit(struct rig_writer *writer, const struct save_request *request);
bool rig_writer_take_result(struct rig_writer *writer, struct rig_writer_result *out);
