#include "vissys/doctor/isolate.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "vissys/base/memory.h"

static _Noreturn void be_the_child(const struct isolated_work *work, void *result)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    signal(SIGALRM, SIG_DFL);
    alarm(work->patience_s);
    work->run(work->context, result);
    _exit(0);
}

static bool await_child(pid_t child, unsigned patience_s, struct error *err)
{
    int end = 0;
    while (waitpid(child, &end, 0) < 0 && errno == EINTR)
        continue;
    if (WIFSIGNALED(end) && WTERMSIG(end) == SIGALRM)
        return fail(err, ERR_GL, "the attempt hung, and was given up after %u s", patience_s);
    if (WIFSIGNALED(end))
        return fail(err, ERR_GL, "the attempt crashed (%s)", strsignal(WTERMSIG(end)));
    return WEXITSTATUS(end) == 0 || fail(err, ERR_GL, "the attempt ended with status %d", WEXITSTATUS(end));
}

bool isolate(const struct isolated_work *work, struct error *err)
{
    struct shared_memory shared = {0};
    if (!shared_memory_init_writable(&shared, "doctor", work->result_size, err))
        return false;
    memcpy(shared.data, work->result, work->result_size);
    signal(SIGCHLD, SIG_DFL); /* if our parent ignored it, we could not tell how the child ended */
    fflush(NULL);
    pid_t child = fork();
    if (child == 0)
        be_the_child(work, shared.data);
    bool ok = child > 0 ? await_child(child, work->patience_s, err)
                        : fail(err, ERR_SYSTEM, "cannot start a process: %s", strerror(errno));
    if (ok)
        memcpy(work->result, shared.data, work->result_size);
    shared_memory_finish(&shared);
    return ok;
}
