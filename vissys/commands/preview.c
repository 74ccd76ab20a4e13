#include "channels/calibration/preview.h"
#include "channels/calibration/throw_map.h"
#include "vissys/commands/command.h"
#include "vissys/commands/state_options.h"
#include "vissys/config/read_rig.h"
#include "vissys/renderer/still.h"

static bool save_preview(const struct rig *rig, const struct world_state *state, int width_px,
                         const char *path, struct error *err)
{
    struct picture signals[DISPLAY_MAX_CHANNELS] = {{0}}, preview = {0};
    struct still *still = still_create(rig, err);
    bool ok = still;
    for (int i = 0; ok && i < rig->display->channel_count; i++) {
        still_aim(still, i, state, NULL);
        ok = !display_shows_on_screen(rig->display, i) || still_colour(still, &signals[i], err);
    }
    still_destroy(&still);
    if (ok)
        preview = preview_make(rig->display, signals, state->eye_m, width_px);
    ok = ok && picture_save_png(&preview, path, err);
    picture_finish(&preview);
    for (int i = 0; i < DISPLAY_MAX_CHANNELS; i++)
        picture_finish(&signals[i]);
    return ok;
}

static bool run(int argc, char **argv, struct error *err)
{
    static struct world_state state;
    struct state_options shown = {.pose_option = "--pose"};
    const char *path = NULL, *out = NULL;
    double width_px = 1800;
    const struct option_spec options[] = {
        {"out", .text = &out, .required = true},
        {"width", .number = &width_px, .min = 16, .max = 4096},
        STATE_OPTIONS(shown),
        {0},
    };
    if (!command_parse(argc, argv, &(struct arguments_spec){options, "RIG", .operand = &path}, err) ||
        !file_can_write(out, err))
        return false;
    struct rig *rig = rig_load(path, err);
    bool ok = rig && state_from_options(&shown, rig, &state, err) &&
              save_preview(rig, &state, (int)width_px, out, err);
    rig_destroy(&rig);
    return ok;
}

const struct command command_preview = {
    .name = "preview",
    .summary = "show the screen as seen from the eye, with no hardware",
    .help = "Usage: vissys preview RIG --out FILE.png [OPTIONS]\n\n"
            "Throws the channels' real output through the projectors onto the screen, and saves it as the "
            "eye sees it:\n"
            "azimuth across and elevation up, or a fisheye picture for a dome.\n\n"
            "  --width N       in pixels (default 1800)\n" STATE_OPTIONS_HELP "\n"
            "Examples:\n"
            "  vissys preview rig.json --out screen.png\n"
            "  vissys preview rig.json --out checker.png --pattern checker --eye -0.5,0,0\n",
    .run = run,
};
