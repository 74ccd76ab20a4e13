/* The computer, and what it allows this user. */
#include "vissys/base/priority.h"
#include "vissys/doctor/checks.h"
#include "vissys/frame/contract.h"

/* A reload holds two sets of shared images, and a renderer that starts needs a copy of one. */
enum { DESCRIPTORS_PER_CHANNEL = 3 * FRAME_BUFFERS * PLANE_COUNT, OTHER_DESCRIPTORS = 256 };

static void check_daemon(const struct facts *facts, struct findings *out)
{
    if (!facts->machine.daemon_pid)
        return;
    const char *consequence = "the timed run had a low priority and covered none of its windows";
    if (facts->run.outcome == RUN_SKIPPED)
        consequence = "there was no timed run";
    findings_add(out, FINDING_WARNING, "daemon",
                 "A daemon is running (process %d). To leave it undisturbed, %s.", facts->machine.daemon_pid,
                 consequence);
    findings_remedy(out, "for a full check, first: vissys ctl stop, or sudo systemctl stop vissys");
}

static void check_priority(const struct facts *facts, struct findings *out)
{
    if (facts->run.outcome != RUN_DONE || facts->machine.daemon_pid)
        return;
    int niceness = facts->run.status.niceness;
    if (facts->run.status.may_be_realtime) {
        findings_add(out, FINDING_OK, "priority",
                     "The frame loop may run in real time, ahead of other programs.");
        return;
    }
    findings_add(
        out, FINDING_WARNING, "priority",
        "The frame loop runs at nice %d and not in real time, so busy programs can make it miss refreshes.",
        niceness);
    if (niceness > 0)
        findings_remedy(out, "start vissys without 'nice'");
    else
        findings_remedy(out,
                        "use the service, or: printf '%s - %%s\\n' 'nice %d' 'rtprio 2' | sudo tee "
                        "/etc/security/limits.d/vissys.conf, and log in again",
                        facts->machine.user, NICENESS_PRESENT);
}

static void check_descriptors(const struct facts *facts, struct findings *out)
{
    int needed = OTHER_DESCRIPTORS + DESCRIPTORS_PER_CHANNEL * facts->rig.channel_count;
    if (facts->machine.max_descriptors >= needed)
        return;
    findings_add(out, FINDING_WARNING, "descriptors",
                 "A process may open %lld files, and this rig can need %d.",
                 (long long)facts->machine.max_descriptors, needed);
    findings_remedy(out, "sudo prlimit --pid $$ --nofile=65536");
}

void check_system(const struct facts *facts, struct findings *out)
{
    const struct machine *machine = &facts->machine;
    findings_add(out, FINDING_OK, "computer", "%s; %s; %d cores of %s; %lld MiB.", machine->distribution,
                 machine->kernel, machine->cores, machine->processor, (long long)machine->memory_mib);
    check_daemon(facts, out);
    check_priority(facts, out);
    check_descriptors(facts, out);
}
