#include "vissys/base/histogram.h"

#include "vissys/base/vec.h"

static const double FIRST_BIN_MS = 0.001;
static const double BINS_PER_OCTAVE = 39.0;

void histogram_add(struct histogram *histogram, double value_ms)
{
    double bin = log2(fmax(value_ms, FIRST_BIN_MS) / FIRST_BIN_MS) * BINS_PER_OCTAVE;
    histogram->bins[(int)fmin(bin, HISTOGRAM_BINS - 1)]++;
    histogram->count++;
    histogram->max_ms = fmax(histogram->max_ms, value_ms);
}

double histogram_percentile_ms(const struct histogram *histogram, double percent)
{
    double rank = fmax(1.0, ceil((double)histogram->count * percent / 100.0));
    for (int bin = 0; bin < HISTOGRAM_BINS; bin++) {
        rank -= (double)histogram->bins[bin];
        if (rank <= 0.0)
            return fmin(FIRST_BIN_MS * exp2((bin + 0.5) / BINS_PER_OCTAVE), histogram->max_ms);
    }
    return 0.0;
}

void histogram_report(const struct histogram *histogram, cJSON *object, const char *key)
{
    cJSON *summary = cJSON_AddObjectToObject(object, key);
    cJSON_AddNumberToObject(summary, "p50", round_to(histogram_percentile_ms(histogram, 50), 2));
    cJSON_AddNumberToObject(summary, "p99", round_to(histogram_percentile_ms(histogram, 99), 2));
    cJSON_AddNumberToObject(summary, "max", round_to(histogram->max_ms, 2));
}
