#include <stdio.h>
#include <stdlib.h>

#include "channels/calibration/coverage.h"
#include "vissys/commands/command.h"
#include "vissys/config/read_rig.h"
#include "vissys/config/settings/settings.h"
#include "vissys/doctor/rig_facts.h"

static void print_and_free(const char *label, char *text)
{
    printf("%-9s %s\n", label, text);
    free(text);
}

static void print_flight(const struct scene *scene)
{
    const struct path *path = &scene->path;
    double start_s = path->keys[0].time_s, duration_s = path->keys[path->key_count - 1].time_s - start_s;
    double lowest_m = INFINITY, lowest_s = start_s;
    for (int step = 0, steps = 16 * path->key_count; step <= steps; step++) {
        double time_s = start_s + duration_s * step / steps;
        double height_m = scene_height_m(scene, path_at(path, time_s).pose.position);
        lowest_s = height_m < lowest_m ? time_s : lowest_s;
        lowest_m = fmin(lowest_m, height_m);
    }
    printf("%-9s %s of %.0f s, at its lowest %.1f m %s the ground (at %.1f s)\n", "flight",
           scene->touring ? "the built-in tour" : "a path", duration_s, fabs(lowest_m),
           lowest_m < 0 ? "UNDER" : "above", lowest_s);
}

/* Only a warning: in a cluster, each computer has its own DP-1. */
static void warn_of_overlaps(const struct rig_facts *rig)
{
    for (int i = 0; i < rig->channel_count; i++) {
        const struct channel_facts *own = &rig->channels[i], *other = rig_facts_find_overlap(rig, i);
        char number[32];
        snprintf(number, sizeof number, "display %d", own->output.display);
        if (other)
            log_warning("channels \"%s\" and \"%s\" both fill %s; on one computer, one would hide the other",
                        other->name, own->name, own->output.connector[0] ? own->output.connector : number);
    }
}

static bool run(int argc, char **argv, struct error *err)
{
    const char *path = NULL, *settings_path = NULL;
    const struct option_spec options[] = {{"settings", .text = &settings_path}, {0}};
    struct settings settings;
    if (!command_parse(argc, argv, &(struct arguments_spec){options, "RIG", .operand = &path}, err) ||
        !settings_load(settings_path, &settings, err))
        return false;
    struct rig *rig = rig_load(path, err);
    static struct rig_facts here;
    if (!rig || !rig_facts_read(rig, &settings.cluster, &here, err)) {
        rig_destroy(&rig);
        return false;
    }
    warn_of_overlaps(&here);
    int count = rig->display->channel_count;
    printf("%s is valid: %d channel%s at %g Hz%s\n\n", path, count, count == 1 ? "" : "s", rig->refresh_hz,
           rig->states_refresh_hz ? "" : " or the displays' own rate");
    coverage_print(rig->display, stdout);
    putchar('\n');
    print_and_free("terrain", terrain_describe(rig->scene->terrain));
    print_and_free("scenery", scenery_describe(rig->scene->scenery));
    print_flight(rig->scene);
    rig_destroy(&rig);
    return true;
}

const struct command command_check = {
    .name = "check",
    .summary = "validate a rig and the files it names, and sum it up",
    .help =
        "Usage: vissys check RIG [--settings FILE]\n\n"
        "Reads the rig and every file that it names, as 'run' would, and sums it up. Needs no display.\n\n"
        "  --settings FILE  check this settings file too\n\n"
        "Examples:\n"
        "  vissys check rig.json\n"
        "  vissys check rig.json --settings vissys.conf\n",
    .run = run,
};
