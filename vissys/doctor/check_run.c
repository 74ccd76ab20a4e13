/* What the timed run showed. */
#include "vissys/doctor/checks.h"

static const double GOOD_FILLED = 0.99, LEAST_FILLED = 0.95;
static const double GOOD_SHARE_OF_AIM = 0.75, LEAST_FRESH_HZ = 5, SOFTWARE_AIM_HZ = 15;
static const double GOOD_SCALE = 0.75, GOOD_LATENCY_REFRESHES = 3;

#define LIGHTEN "lower each channel's \"resolution\" in the rig, or use a faster GPU"

/* Beside a daemon the run gets only what that leaves over, which proves nothing against the computer. */
static enum finding_level grade(const struct facts *facts, double value, double good, double least)
{
    if (value >= good)
        return FINDING_OK;
    return value >= least || facts->machine.daemon_pid ? FINDING_WARNING : FINDING_FAULT;
}

static void check_vsync(const struct status *status, struct findings *out)
{
    static const char *const evidence[] = {
        [FEEDBACK_BLOCKING] = "swaps were timed, and they wait for the display",
        [FEEDBACK_COUNTERS] = "the driver counts refreshes and finished swaps",
        [FEEDBACK_COMPOSITOR] = "the compositor says when each picture is shown"};
    const struct channel_status *open = NULL;
    for (const struct channel_status *channel = status->channels;
         channel < status->channels + status->channel_count; channel++) {
        if (channel->output.unplugged)
            continue;
        open = channel;
        if (channel->output.feedback != FEEDBACK_NONE)
            continue;
        /* A software rasteriser has no vsync on X11, whatever is set. */
        bool software = status->gpu.daemon.software;
        findings_add(
            out, software ? FINDING_WARNING : FINDING_FAULT, "vsync",
            "There is no vsync: swaps of channel \"%s\" were timed, and do not wait for its display. "
            "The clock paces it, and it may tear.",
            channel->name);
        findings_remedy(
            out, software
                     ? "use a GPU, or a Wayland compositor"
                     : "unset vblank_mode __GL_SYNC_TO_VBLANK, and allow vsync in the driver's settings");
        return;
    }
    if (open)
        findings_add(out, FINDING_OK, "vsync", "Every window has vsync: %s.",
                     evidence[open->output.feedback]);
}

static void check_hidden(const struct status *status, struct findings *out)
{
    for (int i = 0; i < status->channel_count; i++) {
        if (!status->channels[i].output.hidden)
            continue;
        findings_add(out, FINDING_FAULT, "hidden",
                     "The window of channel \"%s\" was hidden, or its display off.",
                     status->channels[i].name);
        const struct output_status *output = &status->channels[i].output;
        if (output->overlaps[0])
            findings_remedy(out, "part the displays, which overlap: xrandr --output %s --right-of %s",
                            output->overlaps, output->connector);
        else
            findings_remedy(out, "uncover it and wake the display; on X11: xset s off -dpms");
    }
}

/* Of the worst channel. Those that nobody could see have findings of their own. */
static double filled_share(const struct status *status)
{
    double worst = 1.0 - (double)status->missed / (double)status->slots;
    for (int i = 0; i < status->channel_count; i++) {
        const struct channel_status *channel = &status->channels[i];
        int64_t slots = channel_status_slots(channel);
        if (slots > 0 && !channel->output.unplugged && !channel->output.hidden)
            worst = fmin(worst, 1.0 - (double)channel->counts[SLOT_MISSED] / (double)slots);
    }
    return worst;
}

static void check_slots(const struct facts *facts, struct findings *out)
{
    const struct status *status = &facts->run.status;
    double filled = filled_share(status);
    findings_add(out, grade(facts, filled, GOOD_FILLED, LEAST_FILLED), "slots",
                 "%.1f%% of %lld slots were filled, at %.2f Hz%s.", 100 * filled, (long long)status->slots,
                 status->refresh_hz, facts->run.headless ? ", headless" : "");
    findings_remedy(out, "close busy programs (see 'top'), " LIGHTEN);

    double p99_ms = histogram_percentile_ms(&status->latency, 99);
    bool quick = p99_ms <= GOOD_LATENCY_REFRESHES * 1e3 / status->refresh_hz;
    findings_add(out, quick ? FINDING_OK : FINDING_WARNING, "latency",
                 "From pose to picture took %.1f ms, and %.1f ms at the 99th percentile.",
                 histogram_percentile_ms(&status->latency, 50), p99_ms);
    findings_remedy(out, "switch off the desktop's compositor, " LIGHTEN);
}

static void check_frames(const struct facts *facts, struct findings *out)
{
    const struct status *status = &facts->run.status;
    double aim_hz = facts->rig.policy.frame_rate_hz;
    if (aim_hz == 0)
        aim_hz = status->gpu.renderer.software ? SOFTWARE_AIM_HZ : status->refresh_hz;
    aim_hz = fmin(aim_hz, status->refresh_hz);
    double fresh_hz = (double)status->frames * status->refresh_hz / (double)status->slots;
    findings_add(out, grade(facts, fresh_hz, GOOD_SHARE_OF_AIM * aim_hz, fmin(LEAST_FRESH_HZ, aim_hz / 2)),
                 "fresh", "The renderer drew %.1f fresh frames a second; the aim is %.4g.", fresh_hz, aim_hz);
    findings_remedy(out, "allow \"quality\": {\"adaptive\": true, \"min_scale\": 0.25}, " LIGHTEN);

    findings_add(out, grade(facts, status->scale, GOOD_SCALE, 0), "scale",
                 "The scene ended at %.0f%% of full resolution.", 100 * status->scale);
    findings_remedy(
        out, "aim for fewer fresh frames with \"quality\": {\"frame_rate\": %.0f}, or use a faster GPU",
        ceil(aim_hz / 2));
}

static void check_stability(const struct status *status, struct findings *out)
{
    if (status->renderer.restarts == 0 && status->gl_restarts == 0)
        return;
    findings_add(out, FINDING_FAULT, "restarts",
                 "The run had %d restarts of the renderer and %d resets of the GPU.",
                 status->renderer.restarts, status->gl_restarts);
    findings_remedy(out, "look for the driver's complaint: sudo dmesg --level=err,warn");
}

void check_run(const struct facts *facts, struct findings *out)
{
    const struct timed_run *run = &facts->run;
    if (run->outcome == RUN_SKIPPED)
        return;
    if (run->outcome == RUN_FAILED) {
        findings_add(out, FINDING_FAULT, "run", "The rig does not run: %s.", run->failure.message);
        findings_remedy(out,
                        "mend the other faults first; if it stays, report it with: vissys doctor --json");
        return;
    }
    if (!run->headless) {
        check_vsync(&run->status, out);
        check_hidden(&run->status, out);
    }
    check_slots(facts, out);
    if (run->status.channel_count > 0)
        check_frames(facts, out);
    check_stability(&run->status, out);
}
