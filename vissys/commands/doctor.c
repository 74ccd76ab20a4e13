#include <SDL_version.h>
#include <stdlib.h>

#include "vissys/commands/command.h"
#include "vissys/commands/demo_rig.h"
#include "vissys/commands/probe.h"
#include "vissys/config/read_rig.h"
#include "vissys/doctor/bug_report.h"
#include "vissys/doctor/checks.h"
#include "vissys/doctor/isolate.h"
#include "vissys/doctor/timed_run.h"

enum { PROBE_PATIENCE_S = 20 };
static const double RUN_SECONDS = 3;

static void look_at_displays(void *context, void *survey)
{
    const struct facts *facts = context;
    probe_displays(rig_facts_need_positions(&facts->rig), survey);
}

static void look_headless(void *context, void *survey)
{
    const struct facts *facts = context;
    probe_headless(facts->gpu_settings.device, survey);
}

static void take_survey(struct facts *facts)
{
    struct survey *survey = &facts->survey;
    struct isolated_work work = {look_at_displays, facts, survey, sizeof *survey, PROBE_PATIENCE_S};
    if (!facts->headless_wanted)
        isolate(&work, &survey->display_failure);
    work.run = look_headless;
    if (!survey->has_gl)
        isolate(&work, &survey->gl_failure);
}

/* A site's rig decides how the desktop is opened, and the desktop decides the demo's size. */
static bool gather(struct facts *facts, const char *rig_path, struct settings *settings, double seconds,
                   struct error *err)
{
    facts->gpu_settings = settings->gpu;
    machine_read("", &facts->machine);
    if (!rig_path) {
        settings->cluster.channel_count = -1; /* its names are another rig's */
        take_survey(facts);
    }
    struct rig *rig = rig_path ? rig_load(rig_path, err) : demo_rig_load(&facts->survey, err);
    bool loaded = rig && rig_facts_read(rig, &settings->cluster, &facts->rig, err);
    if (!loaded && err->code < ERR_SYSTEM) {
        rig_destroy(&rig);
        return false;
    }
    facts->headless_wanted |= settings->cluster.channel_count == 0;
    if (rig_path)
        take_survey(facts);
    if (loaded) {
        timed_run_measure(facts, rig, settings, seconds);
    } else { /* through no fault of the rig's */
        facts->run.outcome = RUN_FAILED;
        facts->run.failure = *err;
    }
    rig_destroy(&rig);
    return true;
}

static void print_bug_report(const struct facts *facts, const struct findings *findings)
{
    SDL_version sdl;
    SDL_GetVersion(&sdl);
    char version[16];
    snprintf(version, sizeof version, "%d.%d.%d", sdl.major, sdl.minor, sdl.patch);
    command_print_json(bug_report_make(facts, findings, version));
}

static bool conclude(const struct facts *facts, const char *subject, bool as_json, struct error *err)
{
    struct findings findings = {0};
    check_all(facts, &findings);
    int faults = findings_count(&findings, FINDING_FAULT),
        warnings = findings_count(&findings, FINDING_WARNING);
    if (as_json)
        print_bug_report(facts, &findings);
    else
        findings_print(&findings, stdout);
    free(findings.list.items);
    if (faults > 0)
        return fail(err, ERR_FAILED, "%s would not run well here (faults: %d, warnings: %d)", subject, faults,
                    warnings);
    if (!as_json)
        printf("\nNo fault was found for %s (warnings: %d).\n", subject, warnings);
    return true;
}

static bool run(int argc, char **argv, struct error *err)
{
    static struct facts facts;
    static struct settings settings;
    const char *settings_path = NULL;
    bool as_json = false;
    double seconds = RUN_SECONDS;
    int rest = argc;
    const struct option_spec options[] = {
        {"settings", .text = &settings_path},
        {"json", .flag = &as_json},
        {"headless", .flag = &facts.headless_wanted},
        {"seconds", .number = &seconds, .min = 0.1, .max = 3600},
        {0},
    };
    if (!command_parse(argc, argv, &(struct arguments_spec){.options = options, .rest = &rest}, err) ||
        !settings_load(settings_path, &settings, err))
        return false;
    if (argc - rest > 1)
        return fail(err, ERR_USAGE, "unexpected argument \"%s\"; see 'vissys doctor --help'", argv[rest + 1]);
    const char *rig_path = rest < argc ? argv[rest] : NULL;
    if (settings.log_level != LOG_LEVEL_DEBUG)
        log_set_level(LOG_LEVEL_ERROR); /* the findings say the rest */
    return gather(&facts, rig_path, &settings, seconds, err) &&
           conclude(&facts, rig_path ? rig_path : "the demo", as_json, err);
}

const struct command command_doctor = {
    .name = "doctor",
    .summary = "check this computer, and say what to fix",
    .help =
        "Usage: vissys doctor [RIG] [OPTIONS]\n\n"
        "Checks GPUs, permissions, displays, vsync, shared frames and priority, and times a short run of\n"
        "the rig, or else of the demo. Exits 1 if it would not run well here. It opens no port, and leaves\n"
        "a running daemon alone.\n\n"
        "  --settings FILE  this computer's settings, for its GPU and its share of the channels\n"
        "  --json           print the bug report, which holds no token or key\n"
        "  --headless       no display is meant to be there\n"
        "  --seconds S      of the timed run (default 3)\n\n"
        "Examples:\n"
        "  vissys doctor\n"
        "  vissys doctor rig.json --settings vissys.conf --json > report.json\n",
    .run = run,
};
