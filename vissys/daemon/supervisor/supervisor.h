/* Keeps a renderer process running: starts it, and replaces it when it crashes, hangs or damages the results.
 */
#pragma once

#include "vissys/daemon/supervisor/child.h"
#include "vissys/daemon/supervisor/watchdog.h"
#include "vissys/frame/daemon_end.h"

struct supervisor;

struct supervisor_desc {
    struct daemon_end *end; /* must outlive the supervisor, as must the descriptors */
    const int *fds;
    int fd_count;
    double hang_after_s;
    int first_niceness, niceness; /* of the first process as it starts, and of later ones */
};

struct supervisor *supervisor_create(const struct supervisor_desc *desc);
void supervisor_destroy(struct supervisor **supervisor);

/* Either have a thread supervise by the real clock, or make each step yourself, always from one thread. */
bool supervisor_start_thread(struct supervisor *supervisor, struct error *err);
void supervisor_step(struct supervisor *supervisor, struct vital_signs signs, int64_t now_ns);

/* A supervisor starts halted, with no process. Halting never waits for the thread: call it until it is true.
 */
void supervisor_resume(struct supervisor *supervisor);
bool supervisor_halt(struct supervisor *supervisor);

/* The rest is for any thread, and never waits. */

struct renderer_health {
    int pid; /* 0 between two processes */
    int deaths, restarts;
};

struct renderer_health supervisor_health(const struct supervisor *supervisor);
/* False if there is no process just now. */
bool supervisor_signal(struct supervisor *supervisor, int signal_number);
/* The next step ends this process. The reason completes "the renderer ...", and must be a literal. */
void supervisor_replace(struct supervisor *supervisor, const char *reason);
/* From now on the process is held to idle_policy.h. */
void supervisor_give_only_idle_time(struct supervisor *supervisor);
