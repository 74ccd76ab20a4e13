#include <stdlib.h>

#include "vissys/base/clock.h"
#include "vissys/base/memory.h"
#include "vissys/commands/command.h"
#include "vissys/config/read_rig.h"
#include "vissys/droptest/verdict.h"
#include "vissys/hosts/recording.h"

/* Numbers are NaN until they are given. */
struct request {
    const char *rig, *scenario, *out, *mode, *replay;
    bool virtual_clock, windows;
    double seconds, seed, samples, frame_ms, repeat_s;
    double faults[FAULT_KILL + 1];
    double thresholds[MEASURE_COUNT];
};

static bool parse(int argc, char **argv, struct request *request, struct error *err)
{
    const struct option_spec fixed[] = {
        {"scenario", .text = &request->scenario},
        {"out", .text = &request->out},
        {"mode", .text = &request->mode},
        {"replay", .text = &request->replay},
        {"virtual", .flag = &request->virtual_clock},
        {"windows", .flag = &request->windows},
        {"seconds", .number = &request->seconds, .min = 0.1, .max = SCENARIO_MAX_SECONDS},
        {"seed", .number = &request->seed, .max = INT32_MAX},
        {"samples", .number = &request->samples, .max = SCENARIO_MAX_SAMPLES},
        {"frame-ms", .number = &request->frame_ms, .min = 1, .max = 10000},
        {"repeat", .number = &request->repeat_s, .min = 0.05, .max = SCENARIO_MAX_SECONDS},
        {"drop-every", .number = &request->faults[FAULT_EVERY], .min = 1, .max = 1e6},
        {"drop-random", .number = &request->faults[FAULT_RANDOM], .max = 1},
        {"burst", .number = &request->faults[FAULT_BURST], .min = 0.001, .max = SCENARIO_MAX_SECONDS},
        {"slow", .number = &request->faults[FAULT_SLOW], .max = 60000},
        {"stop-at", .number = &request->faults[FAULT_STOP], .max = SCENARIO_MAX_SECONDS},
        {"kill-at", .number = &request->faults[FAULT_KILL], .max = SCENARIO_MAX_SECONDS},
    };
    struct option_spec options[COUNT_OF(fixed) + MEASURE_COUNT + 1] = {{0}};
    memcpy(options, fixed, sizeof fixed);
    for (int i = 0; i < MEASURE_COUNT; i++)
        options[COUNT_OF(fixed) + (size_t)i] = (struct option_spec){
            measures[i].option, .number = &request->thresholds[i], .max = measures[i].highest};
    for (const struct option_spec *option = options; option->name; option++)
        if (option->number)
            *option->number = NAN;
    if (!command_parse(argc, argv, &(struct arguments_spec){options, "RIG", .operand = &request->rig}, err))
        return false;
    return request->virtual_clock || isnan(request->frame_ms) ||
           fail(err, ERR_USAGE, "--frame-ms needs --virtual");
}

static double given_or(double given, double otherwise)
{
    return isnan(given) ? otherwise : given;
}

static void add_option_faults(const struct request *request, struct scenario *scenario)
{
    for (enum fault_kind kind = 0; kind <= FAULT_KILL; kind++) {
        double value = request->faults[kind], repeat_s = given_or(request->repeat_s, 0);
        struct fault fault = {kind, 0, INFINITY, 0, value};
        if (kind == FAULT_BURST)
            fault = (struct fault){kind, 0.5, value, given_or(request->repeat_s, value + 2), 0};
        else if (kind == FAULT_STOP || kind == FAULT_KILL)
            fault = (struct fault){kind, value, INFINITY, repeat_s, 0};
        if (!isnan(value))
            scenario->faults[scenario->fault_count++] = fault;
    }
}

/* Options add to a file's faults, and win over its other values. */
static bool make_scenario(const struct request *request, struct scenario *scenario, struct error *err)
{
    scenario_init(scenario);
    add_option_faults(request, scenario);
    if (request->scenario) {
        cJSON *json = json_load(request->scenario, err);
        bool ok = json && scenario_read(json_root(json, request->scenario, err), scenario);
        cJSON_Delete(json);
        if (!ok)
            return false;
    }
    scenario->seconds = given_or(request->seconds, scenario->seconds);
    scenario->seed = (uint64_t)given_or(request->seed, (double)scenario->seed);
    scenario->sample_count = (int)given_or(request->samples, scenario->sample_count);
    for (int i = 0; i < MEASURE_COUNT; i++)
        scenario->thresholds[i] = given_or(request->thresholds[i], scenario->thresholds[i]);
    if (!request->scenario && scenario->fault_count == 0)
        scenario_add_default_faults(scenario);
    return scenario_check(scenario, err);
}

static bool save_reports(const struct verdict *verdict, const char *folder, struct error *err)
{
    static const struct {
        const char *name;
        void (*write)(const struct verdict *verdict, FILE *out);
    } files[] = {{"report.json", verdict_write_json},
                 {"junit.xml", verdict_write_junit},
                 {"frames.csv", verdict_write_csv},
                 {"report.html", verdict_write_html}};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(files); i++) {
        struct bytes text = {0};
        FILE *memory = open_memstream(&text.data, &text.size);
        files[i].write(verdict, memory);
        fclose(memory);
        char *path = path_join(folder, files[i].name);
        ok = file_write(path, text.data, text.size, err);
        free(path);
        free(text.data);
    }
    return ok;
}

static bool judge(const struct scenario *scenario, struct daemon_desc desc, const char *folder,
                  struct error *err)
{
    static struct trial trial;
    bool ok = trial_run(&trial, scenario, desc, err);
    if (ok) {
        struct verdict verdict = verdict_of(&trial);
        verdict_write_table(&verdict, stdout);
        ok = save_reports(&verdict, folder, err) &&
             (verdict.failures == 0 ||
              fail(err, ERR_FAILED, "%d of the checks failed; see %s/report.html", verdict.failures, folder));
    }
    trial_finish(&trial);
    return ok;
}

static bool run(int argc, char **argv, struct error *err)
{
    static struct settings settings;
    static struct scenario scenario;
    struct request request = {.out = "droptest-report"};
    struct path replay = {0};
    if (!parse(argc, argv, &request, err) || !settings_load(NULL, &settings, err))
        return false;
    daemon_catch_stop_signals();
    struct rig *rig = rig_load(request.rig, err);
    int mode = rig ? (int)rig->policy.mode : 0;
    bool ok = rig && command_choice("mode", request.mode, REPROJECTION_WORDS, &mode, err) &&
              make_scenario(&request, &scenario, err) &&
              (!request.replay || recording_load(request.replay, &replay, err)) &&
              folder_create(request.out, err);
    if (ok) {
        struct daemon_desc desc = {.rig = rig,
                                   .settings = &settings,
                                   .headless = !request.windows,
                                   .replay = request.replay ? &replay : NULL};
        rig->policy.mode = (enum reprojection_mode)mode;
        if (request.virtual_clock) {
            rig->policy.adaptive = false; /* it would only react to the made-up frame time */
            desc.virtual_frame_ns =
                ns_from_seconds(given_or(request.frame_ms, 1000 / rig->refresh_hz) / 1000) - 1000;
        }
        ok = judge(&scenario, desc, request.out, err);
    } else {
        rig_destroy(&rig);
    }
    free(replay.keys);
    return ok;
}

const struct command command_droptest = {
    .name = "droptest",
    .summary = "inject renderer faults and judge the picture",
    .help =
        "Usage: vissys droptest RIG [OPTIONS]\n\n"
        "Runs the daemon's own loop under renderer faults, then scores filled frames against true renders.\n"
        "Exits 0 if every threshold holds and 1 if not. With no fault named, it tries one of each.\n\n"
        "  --scenario FILE     faults and thresholds as JSON; options add to it or override it\n"
        "  --seconds S         length of the run (default 12)\n"
        "  --out DIR           for report.json, junit.xml, frames.csv and report.html (default "
        "droptest-report)\n"
        "  --virtual           a virtual clock: the same result every time, for CI\n"
        "  --frame-ms MS       how long a frame takes on that clock (default: one refresh)\n"
        "  --windows           open the rig's windows, as for acceptance; the default is headless\n"
        "  --mode M            off, rotation, depth or points (default: the rig's)\n"
        "  --replay FILE       fly a recording of a host\n"
        "  --samples N         filled frames to score (default 48)\n\n"
        "Faults:\n"
        "  --drop-every N      drop every Nth frame\n"
        "  --drop-random P     drop frames with probability P, from --seed N (default 1)\n"
        "  --burst S           drop all frames for S seconds, with 2 s between bursts\n"
        "  --slow MS           make every frame take MS longer\n"
        "  --stop-at S         send the renderer SIGSTOP at S seconds\n"
        "  --kill-at S         send it SIGKILL\n"
        "  --repeat S          repeat bursts and signals every S seconds\n\n"
        "Thresholds:\n"
        "  --max-missed PCT    (default 1)            --max-repeated PCT   (1)\n"
        "  --max-gap MS        (four refreshes)       --max-latency MS     (two refreshes, at p99)\n"
        "  --max-recovery S    (3)                    --min-ssim X         (0.9, the mean)\n"
        "  --min-psnr DB       (30, the mean)         --min-worst-psnr DB  (15)\n\n"
        "Examples:\n"
        "  vissys droptest rig.json\n"
        "  vissys droptest rig.json --virtual --drop-every 3 --kill-at 2 --seconds 6 --out results\n"
        "  vissys droptest rig.json --windows --seconds 600 --stop-at 5 --kill-at 15 --repeat 20 "
        "--max-missed 0.1\n",
    .run = run,
};
