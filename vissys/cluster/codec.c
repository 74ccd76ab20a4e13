#include "vissys/cluster/codec.h"

#include <math.h>
#include <string.h>

#include "vissys/base/text.h"

void codec_require(struct codec *codec, bool condition)
{
    if (!condition)
        codec->broken = true;
}

void codec_bytes(struct codec *codec, void *data, size_t size)
{
    if (!codec_is_reading(codec)) {
        fwrite_unlocked(data, 1, size, codec->out);
        return;
    }
    codec_require(codec, size <= codec->left);
    if (codec->broken)
        return;
    memcpy(data, codec->in, size);
    codec->in += size;
    codec->left -= size;
}

static int64_t within(struct codec *codec, int64_t value, int64_t min, int64_t max)
{
    codec_require(codec, value >= min && value <= max);
    if (codec->broken && codec_is_reading(codec))
        return min;
    return value;
}

int codec_byte(struct codec *codec, int value, int min, int max)
{
    uint8_t byte = (uint8_t)value;
    codec_bytes(codec, &byte, sizeof byte);
    return (int)within(codec, byte, min, max);
}

int64_t codec_integer(struct codec *codec, int64_t value, int64_t min, int64_t max)
{
    codec_bytes(codec, &value, sizeof value);
    return within(codec, value, min, max);
}

void codec_flag(struct codec *codec, bool *value)
{
    *value = codec_byte(codec, !codec_is_reading(codec) && *value, 0, 1);
}

void codec_real(struct codec *codec, double *value, double largest)
{
    codec_bytes(codec, value, sizeof *value);
    codec_require(codec, fabs(*value) <= largest);
}

void codec_text(struct codec *codec, char *text, size_t capacity)
{
    size_t length = 0;
    if (!codec_is_reading(codec))
        length = text_valid_length(text, strlen(text));
    length = (size_t)codec_integer(codec, (int64_t)length, 0, (int64_t)capacity - 1);
    codec_bytes(codec, text, length);
    text[length] = '\0';
    codec_require(codec, length == 0 || text_valid_length(text, length) == length);
}

void codec_remainder(struct codec *codec, struct bytes *bytes)
{
    if (codec_is_reading(codec)) {
        *bytes = (struct bytes){(char *)codec->in, codec->left};
        codec->left = 0;
    } else {
        codec_bytes(codec, bytes->data, bytes->size);
    }
}
