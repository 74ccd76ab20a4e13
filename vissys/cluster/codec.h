/* Values to and from bytes, lowest byte first. One call serves for writing and for reading, so that the two
 * cannot disagree. A value that is out of range, or missing, marks the codec as broken. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "vissys/base/file.h"

struct codec {
    FILE *out; /* NULL while reading */
    const char *in;
    size_t left;
    bool broken;
};

static inline bool codec_is_reading(const struct codec *codec)
{
    return !codec->out;
}

void codec_require(struct codec *codec, bool condition);
void codec_bytes(struct codec *codec, void *data, size_t size);
/* Returns the value, or `min` in place of one that was read and is out of range. */
int codec_byte(struct codec *codec, int value, int min, int max);
int64_t codec_integer(struct codec *codec, int64_t value, int64_t min, int64_t max);
void codec_flag(struct codec *codec, bool *value);
void codec_real(struct codec *codec, double *value, double largest);
/* UTF-8. */
void codec_text(struct codec *codec, char *text, size_t capacity);
/* All that is left. What is read points into the input. */
void codec_remainder(struct codec *codec, struct bytes *bytes);
