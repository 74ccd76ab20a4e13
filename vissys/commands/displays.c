#include "vissys/commands/command.h"
#include "vissys/commands/probe.h"

static bool run(int argc, char **argv, struct error *err)
{
    static struct survey survey;
    bool as_json = false;
    const struct option_spec options[] = {{"json", .flag = &as_json}, {0}};
    if (!command_parse(argc, argv, &(struct arguments_spec){.options = options}, err))
        return false;
    if (!probe_displays(false, &survey)) {
        *err = survey.display_failure;
        char *advice = strstr(err->message, ", or add --headless"); /* which is for commands that have it */
        if (advice)
            *advice = '\0';
        return false;
    }
    if (as_json)
        command_print_json(survey_report_displays(&survey));
    else
        survey_print_displays(&survey, stdout);
    return true;
}

const struct command command_displays = {
    .name = "displays",
    .summary = "list this computer's displays and their connectors",
    .help =
        "Usage: vissys displays [--json]\n\n"
        "Lists each display that is plugged in and has a mode. A rig's output.connector takes the\n"
        "connector, and output.display the index, which shifts when a display is missing.\n\n"
        "  --json  print a list of objects: index, connector, name, size, rate (0 if unknown), position\n\n"
        "Examples:\n"
        "  vissys displays\n"
        "  DISPLAY=:0 vissys displays --json\n",
    .run = run,
};
