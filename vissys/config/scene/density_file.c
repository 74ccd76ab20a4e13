#include "vissys/config/scene/density_file.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/base/vec.h"

enum { MAX_SKIP = 1 << 24, DEFLATE_BEST_RATIO = 1032 };

static const size_t SAMPLE_BYTES[] = {1, 1, 2, 2, 4, 4, 4, 8};

/* The spellings that NRRD allows, with their blanks taken out. */
static const char *const TYPE_NAMES[] = {
    "signedchar int8 int8_t",
    "uchar unsignedchar uint8 uint8_t",
    "short shortint signedshort signedshortint int16 int16_t",
    "ushort unsignedshort unsignedshortint uint16 uint16_t",
    "int signedint int32 int32_t",
    "uint unsignedint uint32 uint32_t",
    "float",
    "double",
};
static const char *const ENCODING_NAMES[] = {"raw", "gzip gz", "ascii text txt"};

static void squeeze(const char *text, char *out, size_t out_size)
{
    size_t used = 0;
    for (; *text && used + 1 < out_size; text++)
        if (!isspace((unsigned char)*text))
            out[used++] = (char)tolower((unsigned char)*text);
    out[used] = '\0';
}

static int find_name(const char *const *lists, size_t count, const char *word)
{
    for (size_t i = 0; i < count; i++)
        if (words_index(lists[i], word) >= 0)
            return (int)i;
    return -1;
}

static bool parse_integers(const char *text, long *out, int count, long min, long max)
{
    for (int i = 0; i < count; i++) {
        char *end;
        out[i] = strtol(text, &end, 10);
        if (end == text || out[i] < min || out[i] > max)
            return false;
        text = end;
    }
    return text[strspn(text, " \t")] == '\0';
}

static bool parse_sizes(const char *text, int out_size[3])
{
    long sizes[3];
    if (!parse_integers(text, sizes, 3, 1, 1 << 20))
        return false;
    for (int axis = 0; axis < 3; axis++)
        out_size[axis] = (int)sizes[axis];
    return true;
}

#define FIELDS "dimension sizes type encoding endian lineskip byteskip datafile"
enum field { DIMENSION, SIZES, TYPE, ENCODING, ENDIAN, LINE_SKIP, BYTE_SKIP, DATA_FILE, FIELD_COUNT };

/* NULL if all is well, or else what was expected. */
static const char *parse_field(enum field field, const char *value, struct nrrd_header *header)
{
    struct sample_layout *layout = &header->layout;
    char word[40];
    squeeze(value, word, sizeof word);
    int type = find_name(TYPE_NAMES, COUNT_OF(TYPE_NAMES), word);
    int encoding = find_name(ENCODING_NAMES, COUNT_OF(ENCODING_NAMES), word);
    switch (field) {
    case DIMENSION: return strcmp(word, "3") == 0 ? NULL : "3";
    case SIZES: return parse_sizes(value, layout->size) ? NULL : "three sizes";
    case TYPE: layout->type = (enum sample_type)type; return type >= 0 ? NULL : "one of: " SAMPLE_TYPES;
    case ENCODING:
        layout->encoding = (enum sample_encoding)encoding;
        return encoding >= 0 ? NULL : "raw, gzip or ascii";
    case ENDIAN:
        layout->big_endian = strcmp(word, "big") == 0;
        return words_index("little big", word) >= 0 ? NULL : "little or big";
    case LINE_SKIP: return parse_integers(value, &layout->line_skip, 1, 0, MAX_SKIP) ? NULL : "a count";
    case BYTE_SKIP:
        return parse_integers(value, &layout->byte_skip, 1, -1, MAX_SKIP) ? NULL : "a count, or -1";
    default:
        snprintf(header->data_file, sizeof header->data_file, "%s", value);
        return *value && !strchr(value, '%') && strncmp(value, "LIST", 4) != 0 ? NULL
                                                                               : "the name of one file";
    }
}

/* Comments, key/value pairs and fields that do not bear on the samples are passed over. */
static bool parse_line(char *line, struct nrrd_header *header, bool seen[FIELD_COUNT], struct error *err)
{
    char *colon = strchr(line, ':'), key[40];
    if (line[0] == '#' || (colon && colon[1] == '='))
        return true;
    if (!colon)
        return fail(err, ERR_SYNTAX, "expected \"field: value\", or an empty line before the samples");
    *colon = '\0';
    squeeze(line, key, sizeof key);
    int field = words_index(FIELDS, key);
    if (field < 0)
        return true;
    seen[field] = true;
    const char *value = colon + 1 + strspn(colon + 1, " \t");
    const char *expected = parse_field((enum field)field, value, header);
    return !expected || fail(err, ERR_VALUE, "%s is \"%.*s\", expected %s", line,
                             (int)text_valid_length(value, strnlen(value, 60)), value, expected);
}

/* Without its end and the blanks before that. Gives the bytes that it took. */
static size_t take_line(const char *data, size_t size, char *out, size_t out_size)
{
    const char *end = memchr(data, '\n', size);
    size_t taken = end ? (size_t)(end - data) + 1 : size, length = taken < out_size ? taken : out_size - 1;
    while (length > 0 && isspace((unsigned char)data[length - 1]))
        length--;
    memcpy(out, data, length);
    out[length] = '\0';
    return taken;
}

bool nrrd_parse_header(const char *name, const char *data, size_t size, struct nrrd_header *out_header,
                       struct error *err)
{
    static const char *const NEEDED[] = {"dimension", "sizes", "type", "encoding"};
    char line[400];
    bool seen[FIELD_COUNT] = {0};
    *out_header = (struct nrrd_header){.length = take_line(data, size, line, sizeof line)};
    if (strncmp(line + (strncmp(line, "\xef\xbb\xbf", 3) == 0 ? 3 : 0), "NRRD000", 7) != 0)
        return fail(err, ERR_SYNTAX,
                    "%s does not start as an NRRD file does, with NRRD0004 or the like in ASCII; "
                    "for a raw file give \"dimensions\"",
                    name);
    for (int number = 2; line[0] && out_header->length < size; number++) {
        out_header->length +=
            take_line(data + out_header->length, size - out_header->length, line, sizeof line);
        if (line[0] && !parse_line(line, out_header, seen, err))
            return error_prefix(err, "%s: line %d", name, number);
    }
    for (size_t i = 0; i < COUNT_OF(NEEDED); i++)
        if (!seen[i])
            return fail(err, ERR_SYNTAX, "%s: the header has no \"%s\" (its lines must end in LF or CRLF)",
                        name, NEEDED[i]);
    return true;
}

static double sample_at(const unsigned char *bytes, const struct sample_layout *layout)
{
    size_t size = SAMPLE_BYTES[layout->type];
    union {
        uint64_t bits;
        double value;
    } wide = {0};
    for (size_t i = 0; i < size; i++)
        wide.bits = wide.bits << 8 | bytes[layout->big_endian ? i : size - 1 - i];
    union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)wide.bits};
    switch (layout->type) {
    case SAMPLE_INT8: return (int8_t)wide.bits;
    case SAMPLE_INT16: return (int16_t)wide.bits;
    case SAMPLE_INT32: return (int32_t)wide.bits;
    case SAMPLE_FLOAT: return narrow.value;
    case SAMPLE_DOUBLE: return wide.value;
    default: return (double)wide.bits;
    }
}

static bool decode_binary(const char *data, size_t size, const struct sample_layout *layout,
                          float **out_samples, struct error *err)
{
    size_t count = voxel_count(layout->size), step = SAMPLE_BYTES[layout->type], needed = count * step;
    size_t skip = layout->byte_skip >= 0 ? (size_t)layout->byte_skip : size > needed ? size - needed : 0;
    if (size < skip + needed || (layout->exact && size > skip + needed))
        return fail(err, ERR_SYNTAX, "found %zu bytes of samples, expected %zu", size, skip + needed);
    *out_samples = allocate(count, sizeof **out_samples);
    for (size_t i = 0; i < count; i++) {
        double sample = sample_at((const unsigned char *)data + skip + i * step, layout);
        (*out_samples)[i] = isfinite(sample) ? (float)clamp(sample, -1e38, 1e38) : NAN;
    }
    return true;
}

static bool decode_gzip(const char *data, size_t size, const struct sample_layout *layout,
                        float **out_samples, struct error *err)
{
    size_t needed = voxel_count(layout->size) * SAMPLE_BYTES[layout->type] + (size_t)labs(layout->byte_skip);
    size_t room = (needed < size * DEFLATE_BEST_RATIO ? needed : size * DEFLATE_BEST_RATIO) + 1;
    char *plain = allocate(room, 1);
    z_stream stream = {.next_in = (const Bytef *)data,
                       .avail_in = (uInt)size,
                       .next_out = (Bytef *)plain,
                       .avail_out = (uInt)room};
    bool whole = inflateInit2(&stream, MAX_WBITS + 32) == Z_OK && /* with a gzip or a zlib header */
                 (inflate(&stream, Z_FINISH) == Z_STREAM_END || stream.avail_out == 0);
    bool ok = whole ? decode_binary(plain, stream.total_out, layout, out_samples, err)
                    : fail(err, ERR_SYNTAX, "the compressed samples are damaged or cut short");
    inflateEnd(&stream);
    free(plain);
    return ok;
}

static bool decode_text(const char *data, size_t size, const struct sample_layout *layout,
                        float **out_samples, struct error *err)
{
    size_t count = voxel_count(layout->size), found = 0;
    char *text = memcpy(allocate(size + 1, 1), data, size), *next = text;
    *out_samples = allocate(count < size ? count : size + 1, sizeof **out_samples);
    for (char *start; found < count; found++) {
        double sample = strtod(start = next + strspn(next, " ,\t\r\n"), &next);
        if (next == start)
            break;
        (*out_samples)[found] = isfinite(sample) ? (float)clamp(sample, -1e38, 1e38) : NAN;
    }
    free(text);
    return found == count || fail(err, ERR_SYNTAX, "found %zu numbers, expected %zu", found, count);
}

/* Samples that are not finite count as empty. */
static struct density quantise(const float *samples, const struct sample_layout *layout)
{
    struct density density = {.size = {layout->size[0], layout->size[1], layout->size[2]}};
    size_t count = voxel_count(density.size);
    double low = layout->low, high = layout->high;
    if (low == high) {
        low = 0.0, high = 1e-30;
        for (size_t i = 0; i < count; i++)
            high = samples[i] > high ? samples[i] : high;
    }
    density.values = allocate(count, 1);
    for (size_t i = 0; i < count; i++)
        density.values[i] = (uint8_t)(255.0 * clamp((samples[i] - low) / (high - low), 0.0, 1.0) + 0.5);
    return density;
}

bool density_decode(const char *name, const char *data, size_t size, const struct sample_layout *layout,
                    struct density *out_density, struct error *err)
{
    const int *sides = layout->size;
    if (fmax(sides[0], fmax(sides[1], sides[2])) > DENSITY_MAX_SIDE ||
        voxel_count(sides) > DENSITY_MAX_VOXELS)
        return fail(err, ERR_LIMIT,
                    "%s has %dx%dx%d voxels, expected at most %d a side and %d in all (the limits)", name,
                    sides[0], sides[1], sides[2], DENSITY_MAX_SIDE, DENSITY_MAX_VOXELS);
    for (long i = 0; i < layout->line_skip && size > 0; i++) {
        char line[2];
        size_t taken = take_line(data, size, line, sizeof line);
        data += taken, size -= taken;
    }
    float *samples = NULL;
    bool ok = layout->encoding == ENCODING_GZIP   ? decode_gzip(data, size, layout, &samples, err)
              : layout->encoding == ENCODING_TEXT ? decode_text(data, size, layout, &samples, err)
                                                  : decode_binary(data, size, layout, &samples, err);
    if (ok)
        *out_density = quantise(samples, layout);
    free(samples);
    return ok || error_prefix(err, "%s", name);
}
