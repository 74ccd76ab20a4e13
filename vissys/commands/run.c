#include <stdlib.h>

#include "vissys/commands/command.h"
#include "vissys/config/read_rig.h"
#include "vissys/control/control.h"
#include "vissys/daemon/display/input.h"
#include "vissys/hosts/recording.h"

static bool finish_run(struct daemon *daemon, const char *report_path, struct error *err)
{
    static struct status status;
    daemon_read_status(daemon, &status);
    status_print_table(&status, stdout);
    cJSON *report = daemon_report(daemon);
    bool ok = !report_path || json_save(report_path, report, err);
    cJSON_Delete(report);
    return ok;
}

static bool run_daemon(struct daemon_desc *desc, const char *rig_path, const char *settings_path,
                       const char *report_path, struct error *err)
{
    daemon_catch_stop_signals();
    struct control *control = control_create(desc->settings, settings_path, err);
    desc->rig = control ? rig_load(rig_path, err) : NULL;
    struct daemon *daemon = desc->rig ? daemon_create(desc, err) : NULL;
    if (!daemon) {
        control_destroy(&control);
        return false;
    }
    bool started = control_start(control, daemon, err);
    if (!started)
        daemon_stop(daemon); /* the loop must still run to its end, which frees those who wait for it */
    struct error second;
    bool ran = daemon_run(daemon, started ? err : &second) && started;
    control_destroy(&control);
    bool reported = finish_run(daemon, report_path, ran ? err : &second);
    daemon_destroy(&daemon);
    return ran && reported;
}

static bool run(int argc, char **argv, struct error *err)
{
    static struct settings settings;
    struct daemon_desc desc = {.settings = &settings};
    struct path replay = {0};
    const char *rig_path = NULL, *settings_path = NULL, *report_path = NULL, *replay_path = NULL;
    const struct option_spec options[] = {
        {"settings", .text = &settings_path},
        {"headless", .flag = &desc.headless},
        {"seconds", .number = &desc.seconds, .min = 0.001, .max = 1e9},
        {"report", .text = &report_path},
        {"replay", .text = &replay_path},
        {0},
    };
    if (!command_parse(argc, argv, &(struct arguments_spec){options, "RIG", .operand = &rig_path}, err) ||
        !settings_load(settings_path, &settings, err) || (report_path && !file_can_write(report_path, err)) ||
        (replay_path && !recording_load(replay_path, &replay, err)))
        return false;
    log_set_level(settings.log_level);
    desc.replay = replay_path ? &replay : NULL;
    bool ok = run_daemon(&desc, rig_path, settings_path, report_path, err);
    free(replay.keys);
    return ok;
}

const struct command command_run = {
    .name = "run",
    .summary = "the daemon: show every channel on every refresh",
    .help =
        "Usage: vissys run RIG [OPTIONS]\n\n"
        "Runs the daemon in the foreground. SIGTERM or Ctrl-C ends it cleanly; SIGHUP reloads the rig.\n\n"
        "  --settings FILE  what this computer does: host, control, cluster\n"
        "  --headless       open no windows; needs no display\n"
        "  --seconds S      stop this long after the first picture\n"
        "  --report FILE    write the counts and timings as JSON at the end\n"
        "  --replay FILE    fly a recording of a host in place of the rig's path\n\n" INPUT_HELP "\n"
        "Examples:\n"
        "  vissys run rig.json --settings vissys.conf\n"
        "  vissys run rig.json --headless --seconds 10 --report report.json\n",
    .run = run,
};
