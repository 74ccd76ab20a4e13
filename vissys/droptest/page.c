/* A verdict as one HTML page that needs nothing else. */
#include <stdlib.h>

#include "vissys/base/gdal.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/droptest/verdict.h"

enum { CHART_WIDTH = 1000, WORST_SHOWN = 3 };
enum { FAULT_Y = 0, KIND_Y = 16, KIND_HEIGHT = 30, AGE_Y = 56, AGE_HEIGHT = 110 };

static const char STYLE[] =
    "body{font:15px/1.5 system-ui,sans-serif;background:#14171c;color:#dde2ea;max-width:1040px;margin:2em "
    "auto;padding:0 1em}"
    "table{border-collapse:collapse}td,th{padding:.25em 1.6em .25em 0;text-align:left;border-bottom:1px "
    "solid #2b313b}"
    "svg{width:100%}text{fill:#9aa5b4;font-size:11px}p,figcaption,.skipped{color:#9aa5b4}"
    ".pair{display:flex;gap:8px}figure{margin:0;flex:1}img{width:100%}h3{margin-bottom:.3em;font-size:1em}"
    ".pass,.fresh{color:#4cc38a}.FAIL,.missed{color:#ff5d5d}.reprojected{color:#4a8fe0}.repeated{color:#"
    "f0b441}"
    ".fault{color:#c98cf0}rect{fill:currentColor}";

static void write_checks(const struct verdict *verdict, FILE *out)
{
    char value[32], limit[32];
    fputs("<table><tr><th>Measure<th>Found<th>Threshold<th>Result\n", out);
    for (enum measure i = 0; i < MEASURE_COUNT; i++)
        fprintf(out, "<tr><td>%s<td>%s<td>%s<td class=%s>%s\n", measures[i].label,
                verdict_value_text(verdict, i, value), verdict_limit_text(verdict, i, limit),
                verdict_word(verdict, i), verdict_word(verdict, i));
    fputs("</table>\n", out);
}

/* A column of the chart shows the worst of its slots, so that a single miss stays visible in a long run. */
static struct trial_slot worst_in_column(const struct trial *trial, int64_t column, int64_t columns)
{
    struct trial_slot worst = {0};
    for (int64_t i = column * trial->slot_count / columns; i < (column + 1) * trial->slot_count / columns;
         i++) {
        worst.kind = trial->slots[i].kind > worst.kind ? trial->slots[i].kind : worst.kind;
        worst.fault_bits |= trial->slots[i].fault_bits;
        worst.frame_age_ms = fmaxf(worst.frame_age_ms, trial->slots[i].frame_age_ms);
    }
    return worst;
}

static void write_timeline(const struct trial *trial, FILE *out)
{
    int64_t columns = trial->slot_count < CHART_WIDTH ? trial->slot_count : CHART_WIDTH;
    double width = (double)CHART_WIDTH / (double)columns,
           oldest_ms = fmax(worst_in_column(trial, 0, 1).frame_age_ms, 1.0);
    fputs("<h2>Timeline</h2><p><span class=fault>&#9632; fault</span>", out);
    for (int kind = 0; kind < SLOT_KIND_COUNT; kind++)
        fprintf(out, " <span class=%s>&#9632; %s</span>", slot_kind_names[kind], slot_kind_names[kind]);
    fprintf(out,
            "</p><svg viewBox=\"0 0 %d %d\" shape-rendering=\"crispEdges\" role=\"img\" "
            "aria-label=\"Timeline\">\n",
            CHART_WIDTH, AGE_Y + AGE_HEIGHT + 18);
    for (int64_t column = 0; column < columns; column++) {
        struct trial_slot slot = worst_in_column(trial, column, columns);
        double age = AGE_HEIGHT * slot.frame_age_ms / oldest_ms;
        const struct bar {
            const char *class;
            double y, height;
        } bars[] = {{"fault", FAULT_Y, slot.fault_bits ? 12 : 0},
                    {slot_kind_names[slot.kind], KIND_Y, KIND_HEIGHT},
                    {"skipped", AGE_Y + AGE_HEIGHT - age, age}};
        for (const struct bar *bar = bars; bar < bars + COUNT_OF(bars); bar++)
            if (bar->height > 0)
                fprintf(out, "<rect class=\"%s\" x=\"%.2f\" y=\"%.1f\" width=\"%.2f\" height=\"%.1f\"/>",
                        bar->class, (double)column * width, bar->y, width + 0.01, bar->height);
    }
    fprintf(out,
            "\n<text x=\"%d\" y=\"%d\" text-anchor=\"end\">age of the frame on show, up to %.0f ms</text>",
            CHART_WIDTH, AGE_Y + 10, oldest_ms);
    for (int tick = 0; tick < 10; tick++)
        fprintf(out, "<text x=\"%d\" y=\"%d\">%.4g s</text>", tick * CHART_WIDTH / 10,
                AGE_Y + AGE_HEIGHT + 14, trial->scenario->seconds * tick / 10);
    fputs("</svg>\n", out);
}

static void write_figure(const struct picture *picture, const char *caption, FILE *out)
{
    struct bytes png = picture_encode_png(picture);
    char *encoded = CPLBase64Encode((int)png.size, (const GByte *)png.data);
    fprintf(out,
            "<figure><img alt=\"%s\" src=\"data:image/png;base64,%s\"><figcaption>%s</figcaption></figure>",
            caption, encoded, caption);
    CPLFree(encoded);
    free(png.data);
}

static int by_psnr(const void *a, const void *b)
{
    double left = ((const struct trial_sample *)a)->psnr_db,
           right = ((const struct trial_sample *)b)->psnr_db;
    return (left > right) - (left < right);
}

static void write_worst_frames(const struct trial *trial, FILE *out)
{
    struct trial_sample *sorted = allocate((size_t)trial->sample_count, sizeof *sorted);
    memcpy(sorted, trial->samples, (size_t)trial->sample_count * sizeof *sorted);
    qsort(sorted, (size_t)trial->sample_count, sizeof *sorted, by_psnr);
    for (int i = 0; i < trial->sample_count && i < WORST_SHOWN; i++) {
        const struct trial_sample *sample = &sorted[i];
        fputs(i == 0 ? "<h2>The worst filled frames</h2>\n<h3>" : "<h3>", out);
        text_write_as_markup(trial->status.channels[sample->channel].name, out);
        fprintf(out, " at %.2f s, from a frame %.0f ms old: %.2f dB, SSIM %.4f</h3><div class=pair>",
                (double)sample->slot / trial->rig->refresh_hz, trial->slots[sample->slot].frame_age_ms,
                sample->psnr_db, sample->ssim);
        write_figure(&sample->shown, "shown", out);
        write_figure(&sample->truth, "true render", out);
        fputs("</div>\n", out);
    }
    free(sorted);
}

void verdict_write_html(const struct verdict *verdict, FILE *out)
{
    fprintf(
        out,
        "<!doctype html>\n<html lang=en><meta charset=utf-8><meta name=viewport "
        "content=\"width=device-width\">"
        "<title>vissys drop test</title><style>%s</style>\n<h1>Drop test <span class=%s>%s</span></h1><p>",
        STYLE, verdict->failures ? "FAIL" : "pass", verdict->failures ? "failed" : "passed");
    verdict_write_rig_name(verdict, out);
    fputs("<br>", out);
    verdict_write_summary(verdict, out);
    fputs("</p>\n", out);
    write_checks(verdict, out);
    write_timeline(verdict->trial, out);
    write_worst_frames(verdict->trial, out);
    fputs("</html>\n", out);
}
