/* The displays that are there, against those that the rig asks for. */
#include "vissys/daemon/display/window_plan.h"
#include "vissys/doctor/checks.h"

static bool runs_on(const struct facts *facts, const char *window_system)
{
    return strcmp(facts->survey.window_system, window_system) == 0;
}

/* NULL for one that is missing, and for an ordinary window. */
static const struct connector *display_of(const struct facts *facts, const struct channel_facts *channel)
{
    const struct connector_list *connectors = &facts->survey.connectors;
    const struct output_desc *output = &channel->output;
    if (output->connector[0])
        return connector_named(connectors, output->connector);
    if (output->display >= 0)
        return output->display < connectors->count ? &connectors->items[output->display] : NULL;
    if (!output->placed)
        return NULL;
    return connector_under(
        connectors, (struct pixel_rect){output->x_px, output->y_px, output->width_px, output->height_px});
}

static void remedy_mode(const struct facts *facts, const struct connector *display, int width_px,
                        int height_px, double hz, struct findings *out)
{
    char rate[40] = "";
    if (runs_on(facts, "x11")) {
        if (hz > 0)
            snprintf(rate, sizeof rate, " --rate %.5g", hz);
        findings_remedy(out, "change the rig, or: xrandr --output %s --mode %dx%d%s", display->name, width_px,
                        height_px, rate);
    } else if (runs_on(facts, "wayland")) {
        if (hz > 0)
            snprintf(rate, sizeof rate, "@%.5gHz", hz);
        findings_remedy(out,
                        "change the rig, or the compositor's mode; in sway: swaymsg output %s mode %dx%d%s",
                        display->name, width_px, height_px, rate);
    } else {
        if (hz > 0)
            snprintf(rate, sizeof rate, "@%.0f", hz);
        findings_remedy(out, "change the rig, or add to the kernel's command line: video=%s:%dx%d%s",
                        display->name, width_px, height_px, rate);
    }
}

static void explain_missing(const struct facts *facts, const struct channel_facts *channel,
                            struct findings *out)
{
    const struct output_desc *output = &channel->output;
    char present[600], wanted[100];
    connector_list_describe(&facts->survey.connectors, present, sizeof present);
    if (output->connector[0])
        snprintf(wanted, sizeof wanted, "the connector %s", output->connector);
    else if (output->display >= 0)
        snprintf(wanted, sizeof wanted, "display %d", output->display);
    else
        snprintf(wanted, sizeof wanted, "a display at %d,%d", output->x_px, output->y_px);
    findings_add(out, FINDING_FAULT, "connector", "Channel \"%s\" needs %s, but the displays here are: %s.",
                 channel->name, wanted, present);
    findings_remedy(out,
                    "plug it in and switch it on, or correct the channel's \"output\" from: vissys displays");
}

static void check_numbering(const struct facts *facts, const struct channel_facts *channel,
                            const struct connector *display, struct findings *out)
{
    if (channel->output.display < 0 || facts->survey.connectors.count == 1)
        return;
    findings_add(
        out, FINDING_WARNING, "numbering",
        "Channel \"%s\" goes by display number %d, which shifts if another display is off at the start.",
        channel->name, channel->output.display);
    findings_remedy(out, "in its \"output\", replace \"display\": %d by \"connector\": \"%s\"",
                    channel->output.display, display->name);
}

static void check_overlap(const struct facts *facts, const struct channel_facts *channel,
                          const struct connector *display, struct findings *out)
{
    for (const struct channel_facts *other = facts->rig.channels; other < channel; other++) {
        if (!channel_is_fullscreen(other) || display_of(facts, other) != display)
            continue;
        findings_add(out, FINDING_FAULT, "overlap",
                     "Channels \"%s\" and \"%s\" both fill %s, so one is hidden.", other->name, channel->name,
                     display->name);
        findings_remedy(out, "give one another \"connector\", or in a cluster set cluster.channels");
        return;
    }
}

static void check_size(const struct facts *facts, const struct channel_facts *channel,
                       const struct connector *display, struct findings *out)
{
    bool fills = display && channel_is_fullscreen(channel);
    int width_px = fills ? display->width_px : channel->output.width_px;
    int height_px = fills ? display->height_px : channel->output.height_px;
    if (width_px == channel->width_px && height_px == channel->height_px)
        return;
    findings_add(out, FINDING_WARNING, "size",
                 "Channel \"%s\" has the resolution %dx%d, but is shown at %dx%d.", channel->name,
                 channel->width_px, channel->height_px, width_px, height_px);
    if (fills)
        remedy_mode(facts, display, channel->width_px, channel->height_px, 0, out);
    else
        findings_remedy(out, "give it \"resolution\": [%d, %d]", width_px, height_px);
}

static void check_placing(const struct facts *facts, const struct channel_facts *channel,
                          const struct connector *display, struct findings *out)
{
    if (!channel->output.placed || !(runs_on(facts, "wayland") || runs_on(facts, "KMSDRM")))
        return;
    int64_t pixels = 0; /* channels that tile a display share a window, which fills it */
    for (int i = 0; i < facts->rig.channel_count; i++) {
        const struct channel_facts *other = &facts->rig.channels[i];
        if (other->output.placed && display_of(facts, other) == display)
            pixels += (int64_t)other->output.width_px * other->output.height_px;
    }
    if (pixels == (int64_t)display->area.width * display->area.height)
        return;
    findings_add(out, FINDING_WARNING, "position",
                 "Only X11 can place channel \"%s\", which does not fill %s.", channel->name, display->name);
    findings_remedy(out, "use X11, or give it \"output\": {\"connector\": \"%s\"}", display->name);
}

static void check_channel(const struct facts *facts, const struct channel_facts *channel,
                          struct findings *out)
{
    const struct connector *display = display_of(facts, channel);
    if (!display && (channel_names_display(channel) || channel->output.placed)) {
        explain_missing(facts, channel, out);
        return;
    }
    check_size(facts, channel, display, out);
    if (!display)
        return;
    check_numbering(facts, channel, display, out);
    check_placing(facts, channel, display, out);
    if (channel_is_fullscreen(channel))
        check_overlap(facts, channel, display, out);
}

/* An ordinary window opens on the first display. NULL unless the rate is known. */
static const struct connector *timed_display_of(const struct facts *facts,
                                                const struct channel_facts *channel)
{
    const struct connector *display = display_of(facts, channel);
    if (!channel_names_display(channel) && !channel->output.placed && facts->survey.connectors.count > 0)
        display = &facts->survey.connectors.items[0];
    return display && display->hz > 0 ? display : NULL;
}

/* The rate that most of the projectors have, or most of the monitors. */
static double commonest_hz(const struct facts *facts, bool of_projectors)
{
    double rates_hz[DISPLAY_MAX_CHANNELS], best_hz = 0;
    int count = 0, most = 0;
    for (int i = 0; i < facts->rig.channel_count; i++) {
        const struct connector *display = timed_display_of(facts, &facts->rig.channels[i]);
        if (display && facts->rig.channels[i].is_projector == of_projectors)
            rates_hz[count++] = display->hz;
    }
    for (int i = 0; i < count; i++) {
        int alike = 0;
        for (int other = 0; other < count; other++)
            alike += rates_agree(rates_hz[i], rates_hz[other]);
        if (alike > most || (alike == most && rates_hz[i] > best_hz)) {
            most = alike;
            best_hz = rates_hz[i];
        }
    }
    return best_hz;
}

/* Projectors at two rates cannot make one picture. A monitor beside them may have any. */
static void check_rates(const struct facts *facts, struct findings *out)
{
    double projectors_hz = commonest_hz(facts, true), stated_hz = facts->rig.stated_hz;
    bool has_projectors = projectors_hz > 0;
    double common_hz = has_projectors ? projectors_hz : commonest_hz(facts, false);
    bool one_has_stated_rate = false;
    for (int i = 0; i < facts->rig.channel_count; i++) {
        const struct channel_facts *channel = &facts->rig.channels[i];
        const struct connector *display = timed_display_of(facts, channel);
        if (!display || channel->is_projector != has_projectors)
            continue;
        one_has_stated_rate |= rates_agree(display->hz, stated_hz);
        if (rates_agree(display->hz, common_hz))
            continue;
        findings_add(out, has_projectors ? FINDING_FAULT : FINDING_WARNING, "rate",
                     "Channel \"%s\" is on %s at %.2f Hz, while others run at %.2f Hz.", channel->name,
                     display->name, display->hz, common_hz);
        remedy_mode(facts, display, display->width_px, display->height_px, common_hz, out);
    }
    if (stated_hz == 0 || common_hz == 0 || one_has_stated_rate)
        return;
    findings_add(out, FINDING_WARNING, "refresh",
                 "The rig's refresh_hz is %g, but its displays run at %.2f Hz.", stated_hz, common_hz);
    findings_remedy(out, "take \"refresh_hz\" out of the rig, or set the displays to %g Hz", stated_hz);
}

static void describe_display(const struct facts *facts, int index, struct findings *out)
{
    const struct connector *display = &facts->survey.connectors.items[index];
    char rate[40] = "an unknown rate";
    if (display->hz > 0)
        snprintf(rate, sizeof rate, "%.2f Hz", display->hz);
    findings_add(out, FINDING_OK, "display", "Display %d on %s is %s%s%s: %dx%d at %s.", index,
                 facts->survey.window_system, display->name, display->monitor[0] ? ", " : "",
                 display->monitor, display->width_px, display->height_px, rate);
}

static void explain_no_display(const struct facts *facts, struct findings *out)
{
    const struct error *failure = &facts->survey.display_failure;
    bool needed = failure->code == ERR_GL; /* there is one, and no window opens on it */
    for (int i = 0; i < facts->rig.channel_count; i++)
        needed |= channel_names_display(&facts->rig.channels[i]);
    if (facts->machine.daemon_has_windows && facts->machine.node_count > 0) /* on KMS, it holds them */
        needed = false;
    int cause_length = (int)strcspn(failure->message, ";"); /* without its advice */
    findings_add(out, needed ? FINDING_FAULT : FINDING_WARNING, "display",
                 "There is no display to use, so all else was checked headless (%.*s).", cause_length,
                 failure->message);
    findings_remedy(
        out,
        "run it in the graphical session, or first: export DISPLAY=:0; if none is meant, add --headless");
}

void check_displays(const struct facts *facts, struct findings *out)
{
    if (facts->headless_wanted) {
        findings_add(out, FINDING_OK, "display", "Headless, as asked: displays and vsync were not checked.");
        return;
    }
    if (!facts->survey.has_display) {
        explain_no_display(facts, out);
        return;
    }
    for (int i = 0; i < facts->survey.connectors.count; i++)
        describe_display(facts, i, out);
    for (int i = 0; i < facts->rig.channel_count; i++)
        check_channel(facts, &facts->rig.channels[i], out);
    check_rates(facts, out);
}
