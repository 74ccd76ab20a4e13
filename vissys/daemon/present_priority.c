#include "vissys/daemon/present_priority.h"

#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "vissys/base/list.h"
#include "vissys/base/memory.h"
#include "vissys/base/priority.h"
#include "vissys/base/threads.h"
#include "vissys/base/vec.h"

/* The lowest but one: display servers, sound and interrupt threads are all at or above it. */
enum { REALTIME_PRIORITY = 2 };
/* A software rasteriser with too much to do would lock everyone out, the renderer and the operator included.
 */
static const double LOAD_TO_YIELD = 0.85, LOAD_TO_RESUME = 0.7, LOAD_MEMORY_NS = 0.5e9;

struct thread_list {
    LIST_OF(pid_t) ids;
};

struct present_priority {
    int niceness_before;
    bool may_be_realtime, is_realtime;
    double load; /* the share of recent slots that drawing took */
    struct thread_list threads, earlier_threads;
};

static bool set_policy(pid_t thread, bool realtime)
{
    struct sched_param parameters = {.sched_priority = realtime ? REALTIME_PRIORITY : 0};
    return sched_setscheduler(thread, realtime ? SCHED_RR : SCHED_OTHER, &parameters) == 0;
}

static void set_realtime(struct present_priority *priority, bool realtime)
{
    if (realtime == priority->is_realtime)
        return;
    priority->is_realtime = realtime;
    for (int i = 0; i < priority->threads.ids.count; i++) {
        pid_t thread = priority->threads.ids.items[i];
        if (tgkill(getpid(), thread, 0) == 0) /* one that has ended may have left its number to a stranger */
            set_policy(thread, realtime);
    }
}

struct present_priority *present_priority_create(bool wanted)
{
    struct present_priority *priority = allocate(1, sizeof *priority);
    priority->niceness_before = thread_niceness();
    *list_add(priority->threads.ids, 1) = gettid();
    bool left_to_us =
        priority->niceness_before <= 0 && sched_getscheduler(0) == SCHED_OTHER; /* not by nice or chrt */
    if (wanted && left_to_us) {
        thread_raise_priority();
        priority->may_be_realtime = set_policy(0, true) && set_policy(0, false);
    }
    return priority;
}

void present_priority_destroy(struct present_priority **priority)
{
    struct present_priority *self = *priority;
    if (!self)
        return;
    set_realtime(self, false);
    process_set_niceness(self->niceness_before);
    free(self->threads.ids.items);
    free(self->earlier_threads.ids.items);
    free(self);
    *priority = NULL;
}

static bool note_earlier(pid_t thread, void *context)
{
    struct present_priority *priority = context;
    *list_add(priority->earlier_threads.ids, 1) = thread;
    return false;
}

void present_priority_expect_threads(struct present_priority *priority)
{
    set_realtime(priority, false);
    priority->earlier_threads.ids.count = 0;
    threads_visit(getpid(), note_earlier, priority);
}

/* Not those that have stepped back by themselves, such as a shader cache's, nor a control client's. */
static bool adopt_if_new(pid_t thread, void *context)
{
    struct present_priority *priority = context;
    for (int i = 0; i < priority->earlier_threads.ids.count; i++)
        if (priority->earlier_threads.ids.items[i] == thread)
            return false;
    if (sched_getscheduler(thread) == SCHED_OTHER &&
        getpriority(PRIO_PROCESS, (id_t)thread) == thread_niceness())
        *list_add(priority->threads.ids, 1) = thread;
    return false;
}

void present_priority_adopt_threads(struct present_priority *priority)
{
    threads_visit(getpid(), adopt_if_new, priority);
}

void present_priority_count_slot(struct present_priority *priority, int64_t busy_ns, double period_ns)
{
    double span_ns = fmax((double)busy_ns, period_ns);
    priority->load = lerp(priority->load, (double)busy_ns / span_ns, fmin(span_ns / LOAD_MEMORY_NS, 1.0));
    double limit = priority->is_realtime ? LOAD_TO_YIELD : LOAD_TO_RESUME;
    set_realtime(priority, priority->may_be_realtime && priority->load < limit);
}

bool present_priority_may_be_realtime(const struct present_priority *priority)
{
    return priority->may_be_realtime;
}

bool present_priority_is_realtime(const struct present_priority *priority)
{
    return priority->is_realtime;
}

int present_priority_rank(const struct present_priority *priority)
{
    return priority->may_be_realtime ? NICENESS_PRESENT : thread_niceness();
}
