#include "vissys/base/text.h"

#include <ctype.h>
#include <iconv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/gdal.h"
#include "vissys/base/memory.h"

/* Without a mark, wide encodings show in the zero bytes of the first character, which is ASCII. */
static const char *detect_encoding(const unsigned char *data, size_t size)
{
    if (size >= 4 && !data[0] && !data[1] && data[3])
        return "UTF-32BE";
    if (size >= 4 && data[0] && !data[2] && !data[3])
        return "UTF-32LE";
    if (size >= 2 && ((data[0] == 0xfe && data[1] == 0xff) || (!data[0] && data[1])))
        return "UTF-16BE";
    if (size >= 2 && ((data[0] == 0xff && data[1] == 0xfe) || (data[0] && !data[1])))
        return "UTF-16LE";
    return "UTF-8";
}

/* Stops at the first fault. Returns how much of the input it took. */
static size_t convert(const char *encoding, const void *data, size_t size, struct bytes *out)
{
    size_t capacity = size * 3, room = capacity, left = size;
    char *from = (char *)data, *to = out->data = allocate(capacity + 1, 1);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter != -1) {
        iconv(converter, &from, &left, &to, &room);
        iconv_close(converter);
    }
    out->size = capacity - room;
    return size - left;
}

/* Drops byte-order marks and the end-of-file mark of DOS, and returns the number of the last line. */
static int tidy_lines(char *text)
{
    int line = 1;
    char *to = text;
    const char *from = text;
    while (strncmp(from, "\xef\xbb\xbf", 3) == 0)
        from += 3;
    for (; *from && !(from[0] == 0x1a && !from[1]); from++) {
        if (from[0] == '\r' && (from[1] == '\n' || (from[1] == '\r' && from[2] == '\n')))
            continue;
        *to = *from == '\r' ? '\n' : *from;
        line += *to++ == '\n';
    }
    *to = '\0';
    return line;
}

static char *decode(const char *name, const char *encoding, const void *data, size_t size, struct error *err)
{
    struct bytes text;
    bool whole = convert(encoding, data, size, &text) == size;
    bool binary = strlen(text.data) < text.size;
    int line = tidy_lines(text.data);
    if (whole && !binary)
        return text.data;
    free(text.data);
    if (binary)
        error_set(err, ERR_SYNTAX, "%s: line %d: found a zero byte, expected a text file", name, line);
    else
        error_set(err, ERR_SYNTAX, "%s: line %d: the encoding is not valid %s; save the file as UTF-8", name,
                  line, encoding);
    return NULL;
}

char *text_decode(const char *name, const void *data, size_t size, struct error *err)
{
    return decode(name, detect_encoding(data, size), data, size, err);
}

char *text_decode_lenient(const char *name, const void *data, size_t size, struct error *err)
{
    const char *encoding = detect_encoding(data, size);
    if (strcmp(encoding, "UTF-8") == 0 && text_valid_length(data, size) < size)
        encoding = "WINDOWS-1252";
    return decode(name, encoding, data, size, err);
}

char *text_read(const char *path, size_t max_size, struct error *err)
{
    struct bytes bytes;
    if (!file_read(path, max_size, &bytes, err))
        return NULL;
    char *text = text_decode(path, bytes.data, bytes.size, err);
    free(bytes.data);
    return text;
}

size_t text_valid_length(const char *text, size_t size)
{
    struct bytes copy;
    size_t length = convert("UTF-8", text, size, &copy);
    free(copy.data);
    return length;
}

void text_write_as_markup(const char *text, FILE *out)
{
    char *valid = string_format("%.*s", (int)text_valid_length(text, strlen(text)), text);
    char *escaped = CPLEscapeString(valid, -1, CPLES_XML);
    fputs(escaped, out);
    CPLFree(escaped);
    free(valid);
}

bool text_to_number(const char *text, double *out_number)
{
    char *end;
    double number = strtod(text, &end);
    if (end == text || end[strspn(end, " \t")] || !isfinite(number) || strpbrk(text, "xX"))
        return false;
    *out_number = number;
    return true;
}

static const char *next_word(const char *word)
{
    word += strcspn(word, " ");
    return *word ? word + 1 : word;
}

int words_index(const char *words, const char *word)
{
    size_t length = strlen(word);
    for (int index = 0; *words; words = next_word(words), index++)
        if (strcspn(words, " ") == length && strncmp(words, word, length) == 0)
            return index;
    return -1;
}

const char *words_at(const char *words, int index, char *out, size_t out_size)
{
    while (index-- > 0)
        words = next_word(words);
    snprintf(out, out_size, "%.*s", (int)strcspn(words, " "), words);
    return out;
}

enum { LONGEST_WORD = 32 };

/* Edits between two words, blind to case, with a swap of neighbours counting as one. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= a_length; i++)
        for (int j = 0; j <= b_length; j++) {
            int best = i + j;
            if (i > 0 && j > 0) {
                best = cost[i - 1][j - 1] +
                       (tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]));
                best = cost[i - 1][j] < best ? cost[i - 1][j] + 1 : best;
                best = cost[i][j - 1] < best ? cost[i][j - 1] + 1 : best;
            }
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] && cost[i - 2][j - 2] < best)
                best = cost[i - 2][j - 2] + 1;
            cost[i][j] = best;
        }
    return cost[a_length][b_length];
}

static const char *nearest_word(const char *words, const char *stranger)
{
    int length = (int)strnlen(stranger, LONGEST_WORD), least = length < 5 ? 2 : 3 + length / 10;
    const char *nearest = NULL;
    for (const char *word = words; *word; word = next_word(word)) {
        int word_length = (int)fmin((double)strcspn(word, " "), LONGEST_WORD);
        int shared = word_length < length ? word_length : length;
        int distance = edit_distance(word, word_length, stranger, length);
        if (distance > 1 && shared >= 3 && strncasecmp(word, stranger, (size_t)shared) == 0)
            distance = 1; /* "throw" for "throw_ratio", "latitude" for "lat" */
        if (distance < least) {
            least = distance;
            nearest = word;
        }
    }
    return nearest;
}

void words_suggest(const char *words, const char *stranger, char *out, size_t out_size)
{
    const char *nearest = nearest_word(words, stranger);
    size_t used = (size_t)(nearest ? snprintf(out, out_size, "did you mean \"%.*s\"? Expected one of:",
                                              (int)strcspn(nearest, " "), nearest)
                                   : snprintf(out, out_size, "expected one of:"));
    for (const char *word = words; *word && used < out_size; word = next_word(word))
        used += (size_t)snprintf(out + used, out_size - used, "%s %.*s", word == words ? "" : ",",
                                 (int)strcspn(word, " "), word);
}

void text_make_printable(char *text)
{
    enum { C1_LEAD = 0xc2, C1_END = 0xa0, DELETE = 0x7f };
    size_t size = strlen(text);
    for (size_t at = 0; (at += text_valid_length(text + at, size - at)) < size;)
        text[at] = '?';
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        if (at[0] == C1_LEAD && at[1] < C1_END)
            at[0] = at[1] = '?';
        else if (*at < ' ' || *at == DELETE)
            *at = '?';
    }
}
