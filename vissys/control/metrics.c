#include "vissys/control/metrics.h"

#include <stdio.h>

#include "vissys/base/memory.h"
#include "vissys/control/report.h"

/* With lists, each of their elements gives a sample, labelled with its name. */
struct metric {
    const char *name, *help;
    const char *lists[2], *label;
    const char *path;
    const char *word; /* if set, the sample is whether the path holds this */
};

#define CHANNELS .lists = {"channels"}, .label = "channel"
#define FOLLOWERS .lists = {"cluster.followers", "cluster.lost"}, .label = "follower"

static const struct metric metrics[] = {
    {"refresh_hertz", "Slots a second.", .path = "refresh_hz"},
    {"slots_total", "Refresh intervals since the first picture.", CHANNELS, .path = "slots"},
    {"slots_fresh_total", "Slots that showed a new frame.", CHANNELS, .path = "fresh"},
    {"slots_reprojected_total", "Slots that showed an older frame, moved.", CHANNELS, .path = "reprojected"},
    {"slots_repeated_total", "Slots that showed an older frame, unmoved.", CHANNELS, .path = "repeated"},
    {"slots_missed_total", "Slots with nothing finished in time.", CHANNELS, .path = "missed"},
    {"channel_blank", "Whether the channel is blanked.", CHANNELS, .path = "blank"},
    {"channel_unplugged", "Whether its display is gone.", CHANNELS, .path = "unplugged"},
    {"channel_hidden", "Whether its window is hidden or its display off.", CHANNELS, .path = "hidden"},
    {"vsync", "Whether every window is in step with its display.", .path = "pacing", .word = "vsync"},
    {"frames_shared", "Whether frames stay on the GPU.", .path = "gpu.frames", .word = "shared"},
    {"gpu_resets_total", "Lost contexts.", .path = "gpu.resets"},
    {"latency_p50_seconds", "From pose to finished picture, median.", .path = "latency_ms.p50"},
    {"latency_p99_seconds", "From pose to finished picture, 99th percentile.", .path = "latency_ms.p99"},
    {"renderer_frames_total", "Frames drawn.", .path = "renderer.frames"},
    {"renderer_restarts_total", "Renderers replaced.", .path = "renderer.restarts"},
    {"renderer_frame_p50_seconds", "Time to draw a frame, median.", .path = "renderer.frame_ms.p50"},
    {"renderer_frame_p99_seconds", "Time to draw a frame, 99th percentile.", .path = "renderer.frame_ms.p99"},
    {"renderer_scale_ratio", "Share of full resolution.", .path = "renderer.scale"},
    {"picture_age_seconds", "Age of the frame on show.", .path = "renderer.picture_age_s"},
    {"picture_stale", "Whether that is too old.", .path = "renderer.stale"},
    {"host_connected", "Whether the host is sending.", .path = "host.state", .word = "connected"},
    {"host_received_total", "Datagrams from the host.", .path = "host.received"},
    {"host_rejected_total", "Datagrams and packets rejected.", .path = "host.rejected"},
    {"follower_in_step", "Whether it keeps up.", FOLLOWERS, .path = "state", .word = "in step"},
    {"follower_skew_seconds", "How far it is out of step.", FOLLOWERS, .path = "skew_ms"},
    {"follower_missed_total", "Slots that it missed.", FOLLOWERS, .path = "missed"},
    {"leader_connected", "Whether the leader answers.", .path = "cluster.leader", .word = "connected"},
    {"reloads_total", "Reloads that landed.", .path = "rig.reloads"},
    {"reload_failures_total", "Reloads that changed nothing.", .path = "rig.failed_reloads"},
    {"alignment_unsaved", "Whether the alignment differs from the file.", .path = "rig.unsaved"},
};

static void write_head(const char *name, const char *help, FILE *out)
{
    fprintf(out, "# HELP vissys_%s %s\n# TYPE vissys_%s %s\n", name, help, name,
            strstr(name, "_total") ? "counter" : "gauge");
}

static void write_label(const char *label, const char *value, FILE *out)
{
    fprintf(out, "{%s=\"", label);
    for (; *value; value++) {
        if (strchr("\\\"\n", *value))
            fputc('\\', out);
        fputc(*value == '\n' ? 'n' : *value, out);
    }
    fputs("\"}", out);
}

static void write_samples(const struct metric *metric, const cJSON *source, FILE *out)
{
    for (; source; source = source->next) {
        fprintf(out, "vissys_%s", metric->name);
        if (metric->label)
            write_label(metric->label, report_text(source, "name"), out);
        double value = metric->word ? report_says(source, metric->path, metric->word)
                                    : report_number(source, metric->path);
        fprintf(out, " %.15g\n", strstr(metric->path, "_ms") ? value / 1e3 : value);
    }
}

static void write_metric(const struct metric *metric, const cJSON *report, FILE *out)
{
    const cJSON *first = metric->lists[0] ? report_first(report, metric->lists[0]) : report,
                *second = metric->lists[1] ? report_first(report, metric->lists[1]) : NULL;
    if (!report_item(first ? first : second, metric->path))
        return;
    write_head(metric->name, metric->help, out);
    write_samples(metric, first, out);
    write_samples(metric, second, out);
}

char *metrics_format(const cJSON *report)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return string_format("%s", "");
    for (size_t i = 0; i < COUNT_OF(metrics); i++)
        write_metric(&metrics[i], report, out);
    int alarms = 0;
    for (const cJSON *alarm = report_first(report, "alarms"); alarm; alarm = alarm->next)
        alarms += report_says(alarm, "level", "alarm");
    write_head("alarms", "Faults that the console shows just now.", out);
    fprintf(out, "vissys_alarms %d\n", alarms);
    fclose(out);
    return text;
}
