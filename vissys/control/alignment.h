/* The rig between its file and the picture: reloads, live edits, undo and saving. Any thread but the frame
 * loop; the calls take turns. Edits that are never saved end up beside the rig, in RIG.unsaved. */
#pragma once

#include "vissys/daemon/daemon.h"

struct alignment;

struct alignment *alignment_create(struct daemon *daemon);
void alignment_destroy(struct alignment **alignment);

bool alignment_reload(struct alignment *alignment, struct error *err);

/* Edits with the same `gesture` number, such as the steps of one drag, are undone as one. */
bool alignment_edit(struct alignment *alignment, struct json arguments);
bool alignment_mark(struct alignment *alignment, struct json arguments);
bool alignment_undo(struct alignment *alignment, struct error *err);
/* Keeps the previous file as RIG.bak. Refuses if the file has changed since it was read. In a cluster it also
 * fails if a follower cannot write its file; ours is saved even then. */
bool alignment_save(struct alignment *alignment, struct error *err);
cJSON *alignment_describe(struct alignment *alignment);

/* Call often: computes the blends anew once edits pause, and takes a forgotten mark off the screen. */
void alignment_settle(struct alignment *alignment, int64_t now_ns);

/* Does not wait its turn, so it answers during a reload. */
void alignment_report(struct alignment *alignment, cJSON *object);
