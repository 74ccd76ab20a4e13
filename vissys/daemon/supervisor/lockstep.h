/* A real renderer on a virtual clock, in place of the supervisor's thread. Virtual time stands still while
 * the process draws, and each frame then seems to have taken a set time. */
#pragma once

#include "vissys/daemon/supervisor/supervisor.h"

/* Start with the first three set. */
struct lockstep {
    struct supervisor *supervisor;
    struct daemon_end *end;
    int64_t frame_ns;
    int64_t busy_until_ns; /* with starting, or with its frame */
    int64_t work_ns;       /* that the last frame seems to have taken */
    unsigned heartbeat;
};

/* Before virtual time begins: keeps a process running. */
void lockstep_idle(struct lockstep *lockstep);
/* Returns once the frame is drawn. Does nothing while the renderer seems busy. */
void lockstep_send(struct lockstep *lockstep, struct render_request *request, int64_t now_ns);
const struct delivery *lockstep_receive(struct lockstep *lockstep, int64_t now_ns);
/* Returns once the signal has landed. A stop or a kill takes the frame that was not yet due with it. */
bool lockstep_signal(struct lockstep *lockstep, int signal_number);
