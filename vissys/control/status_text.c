#include "vissys/control/status_text.h"

#include "vissys/control/report.h"

/* A name from a file or from another computer must not steer the terminal. */
static void print_plain(const char *text, int width, FILE *out)
{
    for (; *text; text++, width--)
        fputc((unsigned char)*text < ' ' || *text == '\x7f' ? '?' : *text, out);
    fprintf(out, "%*s", width > 0 ? width : 0, "");
}

static void print_alarms(const cJSON *alarm, FILE *out)
{
    if (!alarm)
        fputs("All is well.\n", out);
    for (; alarm; alarm = alarm->next) {
        fputs(report_says(alarm, "level", "alarm") ? "ALARM   " : "notice  ", out);
        print_plain(report_text(alarm, "text"), 0, out);
        fputc('\n', out);
    }
}

static void print_channels(const cJSON *channel, FILE *out)
{
    static const char *const columns[] = {"slots", "fresh", "reprojected", "repeated", "missed", NULL};
    fprintf(out, "\n%-16s", "channel");
    for (const char *const *column = columns; *column; column++)
        fprintf(out, " %11s", *column);
    for (; channel; channel = channel->next) {
        fputc('\n', out);
        print_plain(report_text(channel, "name"), 16, out);
        for (const char *const *column = columns; *column; column++)
            fprintf(out, " %11.0f", report_number(channel, *column));
    }
    fputs("\n\n", out);
}

static void print_followers(const cJSON *node, FILE *out)
{
    for (; node; node = node->next) {
        fputs("follower  ", out);
        print_plain(report_text(node, "name"), 0, out);
        fprintf(out, ": %s, skew %.2f ms, %.0f missed\n", report_text(node, "state"),
                report_number(node, "skew_ms"), report_number(node, "missed"));
    }
}

static void print_peers(const cJSON *report, FILE *out)
{
    if (report_item(report, "host"))
        fprintf(out, "host      %s, %s; %.0f received, %.0f rejected\n", report_text(report, "host.protocol"),
                report_text(report, "host.state"), report_number(report, "host.received"),
                report_number(report, "host.rejected"));
    if (report_item(report, "cluster.leader"))
        fprintf(out, "leader    %s\n", report_text(report, "cluster.leader"));
    print_followers(report_first(report, "cluster.followers"), out);
    print_followers(report_first(report, "cluster.lost"), out);
}

void status_text_print(const cJSON *report, FILE *out)
{
    print_alarms(report_first(report, "alarms"), out);
    print_channels(report_first(report, "channels"), out);
    fprintf(out, "renderer  %.0f frames, %.0f restarts; p50 %.1f ms, p99 %.1f ms, at %.0f%% resolution\n",
            report_number(report, "renderer.frames"), report_number(report, "renderer.restarts"),
            report_number(report, "renderer.frame_ms.p50"), report_number(report, "renderer.frame_ms.p99"),
            100 * report_number(report, "renderer.scale"));
    fprintf(out, "latency   p50 %.1f ms, p99 %.1f ms, at %g Hz; reprojection %s\n",
            report_number(report, "latency_ms.p50"), report_number(report, "latency_ms.p99"),
            report_number(report, "refresh_hz"), report_text(report, "state.reprojection"));
    fprintf(out, "display   paced by %s; frames are %s\ngpu       ", report_text(report, "pacing"),
            report_text(report, "gpu.frames"));
    print_plain(report_text(report, "gpu.daemon"), 0, out);
    fputc('\n', out);
    const cJSON *pose = report_item(report, "state.pose");
    fprintf(out, "pose      lat=%.6f,lon=%.6f,alt=%.1f,heading=%.1f from the %s\n",
            report_number(pose, "lat"), report_number(pose, "lon"), report_number(pose, "alt"),
            report_number(pose, "heading"), report_text(report, "state.flown_by"));
    print_peers(report, out);
}
