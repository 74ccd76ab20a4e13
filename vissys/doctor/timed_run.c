#include "vissys/doctor/timed_run.h"

#include "vissys/base/priority.h"
#include "vissys/daemon/daemon.h"
#include "vissys/doctor/isolate.h"

/* The first start compiles every shader. */
enum { START_PATIENCE_S = 120, YIELDING_NICENESS = 10 };

struct run_work {
    struct daemon_desc desc;
    bool yields;
};

static void run_daemon(void *context, void *result)
{
    const struct run_work *work = context;
    struct timed_run *run = result;
    if (work->yields)
        process_set_niceness(YIELDING_NICENESS);
    daemon_catch_stop_signals();
    struct daemon *daemon = daemon_create(&work->desc, &run->failure);
    if (daemon && daemon_run(daemon, &run->failure)) {
        daemon_read_status(daemon, &run->status);
        if (run->status.slots > 0)
            run->outcome = RUN_DONE;
        else
            error_set(&run->failure, ERR_FAILED, "it was stopped before its first slot");
    }
    daemon_destroy(&daemon);
}

/* The daemon refuses to start without a display that it knows by number. */
static bool may_open_windows(const struct facts *facts)
{
    for (int i = 0; i < facts->rig.channel_count; i++)
        if (facts->rig.channels[i].output.display >= facts->survey.connectors.count)
            return false;
    return facts->survey.has_display && !facts->machine.daemon_has_windows;
}

void timed_run_measure(struct facts *facts, struct rig *rig, const struct settings *settings, double seconds)
{
    /* A low priority leaves the processor to a running daemon, but nothing would leave it the GPU. */
    bool beside_daemon = facts->machine.daemon_pid != 0;
    if (!facts->survey.has_gl || (beside_daemon && !facts->survey.gpu.software))
        return;

    static struct settings alone;
    alone = (struct settings){.gpu = settings->gpu, .cluster.channel_count = settings->cluster.channel_count};
    memcpy(alone.cluster.channels, settings->cluster.channels, sizeof alone.cluster.channels);

    struct timed_run *run = &facts->run;
    run->outcome = RUN_FAILED;
    run->headless = !may_open_windows(facts);
    struct run_work work = {{.rig = rig, .settings = &alone, .headless = run->headless, .seconds = seconds},
                            .yields = beside_daemon};
    isolate(
        &(struct isolated_work){run_daemon, &work, run, sizeof *run, START_PATIENCE_S + (unsigned)seconds},
        &run->failure);
}
