/* Text as people save it. The program never leaves the "C" locale, so numbers read alike everywhere. */
#pragma once

#include <stdio.h>

#include "vissys/base/file.h"

/* Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark and with any line ends, into UTF-8 with
 * "\n". Returns NULL for anything else, naming the line; a code page cannot be told from the bytes.
 * `name` goes into messages. Release with free(). */
char *text_decode(const char *name, const void *data, size_t size, struct error *err);

/* As text_decode(), for formats in which only numbers and ASCII words carry meaning: bytes of an unknown
 * code page are taken as Windows-1252, where a wrong guess can only garble a comment or a label. */
char *text_decode_lenient(const char *name, const void *data, size_t size, struct error *err);

/* file_read(), then text_decode(). */
char *text_read(const char *path, size_t max_size, struct error *err);

/* The length of the longest start of the text that is valid UTF-8. */
size_t text_valid_length(const char *text, size_t size);

/* For text from a device or a driver: control characters and bytes that are not UTF-8 become "?". */
void text_make_printable(char *text);

/* For XML and HTML, in an element or between double quotes. Stops at anything that is not UTF-8. */
void text_write_as_markup(const char *text, FILE *out);

/* A finite decimal number and nothing else but blanks around it. */
bool text_to_number(const char *text, double *out_number);

/* A word list is a string of words with one space between them. The index is -1 for a stranger. */
int words_index(const char *words, const char *word);

/* Copies the word at an index into `out`, and returns that. */
const char *words_at(const char *words, int index, char *out, size_t out_size);

/* Writes `did you mean "x"? Expected one of: a, b, x`, or without the question if nothing comes close. */
void words_suggest(const char *words, const char *stranger, char *out, size_t out_size);
