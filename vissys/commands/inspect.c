#include "channels/present/presenter.h"
#include "vissys/base/clock.h"
#include "vissys/base/text.h"
#include "vissys/commands/command.h"
#include "vissys/config/read_rig.h"
#include "vissys/daemon/daemon.h"
#include "vissys/daemon/display/input.h"

enum { PANELS = 3, WIDEST_PANEL_PX = 640 };
static const double DELAY_STEP_MS = 50, LONGEST_DELAY_MS = 5000;

struct inspector {
    double delay_ms;
    enum reprojection_mode mode;
    struct world_state unmoved;
};

static void take_key(void *context, struct slot_orders *orders)
{
    struct inspector *inspector = context;
    char word[32];
    int slower = (orders->key == '+' || orders->key == '=') - (orders->key == '-');
    inspector->delay_ms = clamp(inspector->delay_ms + slower * DELAY_STEP_MS, 0, LONGEST_DELAY_MS);
    inspector->mode = (inspector->mode + (orders->key == 'm')) % REPROJECT_MODE_COUNT;
    if (slower || orders->key == 'm')
        log_info("reprojection %s, renderer slowed by %.0f ms",
                 words_at(REPROJECTION_WORDS, (int)inspector->mode, word, sizeof word), inspector->delay_ms);
    orders->delay_ns = ns_from_seconds(inspector->delay_ms / 1000);
    orders->overrides->has_mode = true;
    orders->overrides->mode = inspector->mode;
}

static bool draw_panels(void *context, struct presenter *presenter, const struct presentation *what,
                        struct error *err)
{
    struct inspector *inspector = context;
    world_state_copy(&inspector->unmoved, what->state);
    inspector->unmoved.reprojection = REPROJECT_OFF;
    bool ok = true;
    for (int i = 0, width_px = what->target->width_px / PANELS; ok && i < PANELS; i++) {
        struct presentation panel = *what;
        panel.viewport = (struct pixel_rect){i * width_px, 0, width_px, what->target->height_px};
        panel.state = i < 2 ? &inspector->unmoved : what->state;
        panel.output = i == 1 ? PRESENT_DEPTH : PRESENT_SIGNAL;
        ok = presenter_draw(presenter, &panel, err);
    }
    return ok;
}

static bool choose_channel(struct rig *rig, const char *name, struct cluster_settings *share,
                           struct error *err)
{
    int index = name ? rig_find_channel(rig, name) : 0;
    if (index < 0)
        return fail(err, ERR_USAGE, "--channel: %s has no channel \"%s\"", rig->path, name);
    const struct channel *channel = &rig->display->channels[index];
    double scale = fmin(1.0, (double)WIDEST_PANEL_PX / channel->width_px);
    rig->outputs[index] = (struct output_desc){.display = -1,
                                               .width_px = PANELS * (int)ceil(channel->width_px * scale),
                                               .height_px = (int)ceil(channel->height_px * scale)};
    share->channel_count = 1;
    memcpy(share->channels[0], channel->name, sizeof channel->name);
    return true;
}

static bool run(int argc, char **argv, struct error *err)
{
    static struct settings settings;
    static struct inspector inspector = {.delay_ms = 200};
    const char *path = NULL, *channel = NULL;
    struct daemon_desc desc = {
        .settings = &settings,
        .hooks = &(struct loop_hooks){.context = &inspector, .before_slot = take_key, .draw = draw_panels}};
    const struct option_spec options[] = {
        {"channel", .text = &channel},
        {"slow", .number = &inspector.delay_ms, .max = LONGEST_DELAY_MS},
        {"seconds", .number = &desc.seconds, .min = 0.001, .max = 1e9},
        {0},
    };
    if (!command_parse(argc, argv, &(struct arguments_spec){options, "RIG", .operand = &path}, err) ||
        !settings_load(NULL, &settings, err))
        return false;
    daemon_catch_stop_signals();
    desc.rig = rig_load(path, err);
    if (!desc.rig || !choose_channel(desc.rig, channel, &settings.cluster, err)) {
        rig_destroy(&desc.rig);
        return false;
    }
    inspector.mode = desc.rig->policy.mode;
    desc.rig->policy.stale_after_s = INFINITY;
    struct daemon *daemon = daemon_create(&desc, err);
    bool ok = daemon && daemon_run(daemon, err);
    daemon_destroy(&daemon);
    return ok;
}

const struct command command_inspect = {
    .name = "inspect",
    .summary = "watch colour, depth and the reprojected picture side by side",
    .help = "Usage: vissys inspect RIG [--channel NAME] [--slow MS] [--seconds S]\n\n"
            "Opens one window with three live panels: the newest frame as drawn, its depth, and the frame\n"
            "reprojected to the newest pose.\n\n"
            "  --channel NAME  which channel (default: the first)\n"
            "  --slow MS       make every frame take this much longer (default 200)\n"
            "  --seconds S     stop after this long\n\n"
            "+ and - change the delay, and M steps through the reprojection modes.\n" INPUT_HELP "\n"
            "Examples:\n"
            "  vissys inspect rig.json --channel centre --slow 500\n",
    .run = run,
};
