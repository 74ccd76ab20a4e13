#include "vissys/base/priority.h"

#include <sys/resource.h>
#include <unistd.h>

#include "vissys/base/threads.h"

int thread_niceness(void)
{
    return getpriority(PRIO_PROCESS, (id_t)gettid());
}

bool thread_set_niceness(int niceness)
{
    return setpriority(PRIO_PROCESS, (id_t)gettid(), niceness) == 0;
}

static bool set_niceness(pid_t thread, void *niceness)
{
    setpriority(PRIO_PROCESS, (id_t)thread, *(int *)niceness);
    return false;
}

void process_set_niceness(int niceness)
{
    threads_visit(getpid(), set_niceness, &niceness);
}

void thread_raise_priority(void)
{
    int present = thread_niceness();
    for (int niceness = NICENESS_PRESENT; niceness < present; niceness++)
        if (thread_set_niceness(niceness))
            return;
}
