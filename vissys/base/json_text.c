/* JSON to and from text: the part of json.h that cJSON does, with the checks and the layout that it lacks. */
#include <ctype.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/json.h"
#include "vissys/base/text.h"

enum { LINE_WIDTH = 110, NUMBER_SIZE = 32 };

static bool fail_syntax(const char *file, const char *text, const char *at, enum error_code code,
                        const char *expected, struct error *err)
{
    int line = 1, column = 1;
    for (; text < at; text++) {
        line += *text == '\n';
        column = *text == '\n' ? 1 : column + ((*text & 0xc0) != 0x80);
    }
    if (!*at)
        return fail(err, code, "%s: line %d, column %d: found the end of the file, expected %s", file, line,
                    column, expected);
    size_t shown = strcspn(at, "\n");
    return fail(err, code, "%s: line %d, column %d: found '%.*s', expected %s", file, line, column,
                (int)text_valid_length(at, shown < 20 ? shown : 20), at, expected);
}

/* cJSON nests deeper than our readers should recurse, and would cut a string short at \u0000. */
static bool check_limits(const char *file, const char *text, struct error *err)
{
    int depth = 0;
    bool quoted = false;
    for (const char *at = text; *at; at++) {
        if (quoted && strncmp(at, "\\u0000", 6) == 0)
            return fail_syntax(file, text, at, ERR_SYNTAX, "text without a zero character", err);
        if (quoted && *at == '\n')
            return fail_syntax(file, text, at - 1, ERR_SYNTAX, "a closing quote before the line's end", err);
        if (quoted && at[0] == '\\' && at[1])
            at++;
        else if (*at == '"')
            quoted = !quoted;
        else if (!quoted)
            depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        if (depth > JSON_MAX_DEPTH)
            return fail_syntax(file, text, at, ERR_LIMIT, "nesting within the limit of 64 levels", err);
    }
    return true;
}

/* Where a key should start, cJSON points one character past the fault. */
static const char *find_fault(const char *text, const char *reported)
{
    if (reported == text || isspace((unsigned char)reported[-1]) || strchr("\"{[,:", reported[-1]))
        return reported;
    const char *before = reported - 1;
    while (before > text && isspace((unsigned char)before[-1]))
        before--;
    bool is_value = isdigit((unsigned char)reported[-1]);
    return before > text && strchr("{,", before[-1]) && !is_value ? reported - 1 : reported;
}

static const char *expectation(const char *text, const char *fault)
{
    const char *before = fault;
    while (before > text && isspace((unsigned char)before[-1]))
        before--;
    if (*fault == '/' || *fault == '#')
        return "no comment: JSON has none";
    if (*fault == '\\')
        return "a valid escape; write a backslash as \\\\";
    if (before == text)
        return "JSON, starting with '{'";
    switch (before[-1]) {
    case ',':
        return *fault == '}' || *fault == ']' ? "no comma before it" : "a key in double quotes, or a value";
    case '{': return "a key in double quotes";
    case '[':
    case ':': return "a value: a finite number, text in double quotes, true, false, a list or an object";
    case '"': return "':', ',' or a closing bracket";
    default: return "',', a closing bracket, or the end of the file after the last one";
    }
}

cJSON *json_parse(const char *file, const char *text, struct error *err)
{
    if (!check_limits(file, text, err))
        return NULL;
    const char *end = text;
    cJSON *item = cJSON_ParseWithOpts(text, &end, true);
    if (!item) {
        const char *fault = find_fault(text, end);
        fail_syntax(file, text, fault, ERR_SYNTAX, expectation(text, fault), err);
    }
    return item;
}

cJSON *json_load(const char *path, struct error *err)
{
    char *text = text_read(path, JSON_MAX_MEBIBYTES * MEBIBYTE, err);
    cJSON *item = text ? json_parse(path, text, err) : NULL;
    free(text);
    return item;
}

static bool is_finite_number(const cJSON *item)
{
    return cJSON_IsNumber(item) && isfinite(item->valuedouble);
}

/* cJSON may drop the last digit. Returns how many digits it took at most. */
static int format_exactly(double value, char out[NUMBER_SIZE])
{
    for (int digits = DBL_DIG;; digits++) {
        snprintf(out, NUMBER_SIZE, "%.*g", digits, value);
        if (digits == DBL_DECIMAL_DIG || strtod(out, NULL) == value)
            return digits;
    }
}

/* As a whole number and an exponent: 15e8. */
static void format_scientific(double value, int digits, char out[NUMBER_SIZE])
{
    snprintf(out, NUMBER_SIZE, "%.*e", digits - 1, value);
    char *point = strchr(out, '.'), *end = strchr(out, 'e');
    long exponent = strtol(end + 1, NULL, 10);
    while (end[-1] == '0')
        end--;
    size_t decimals = (size_t)(end - point - 1);
    memmove(point, point + 1, decimals);
    end = point + decimals;
    snprintf(end, NUMBER_SIZE - (size_t)(end - out), "e%ld", exponent - (long)decimals);
}

static void print_shortest(FILE *out, double value)
{
    char plain[NUMBER_SIZE], scientific[NUMBER_SIZE];
    format_scientific(value, format_exactly(value, plain), scientific);
    fputs(strlen(scientific) < strlen(plain) ? scientific : plain, out);
}

static void print_scalar(FILE *out, const cJSON *item)
{
    if (is_finite_number(item)) {
        char number[NUMBER_SIZE];
        format_exactly(item->valuedouble, number);
        fputs(number, out);
        return;
    }
    char *text = cJSON_PrintUnformatted(item);
    fputs(text, out);
    cJSON_free(text);
}

static void print_key(FILE *out, const cJSON *item)
{
    print_scalar(out, &(cJSON){.type = cJSON_String, .valuestring = item->string});
    fputc(':', out);
}

static bool fits_line(const cJSON *item, int indent)
{
    char line[LINE_WIDTH]; /* a quarter is kept for the key and the spaces that we add */
    int room = LINE_WIDTH * 3 / 4 - indent;
    return room > 0 && cJSON_PrintPreallocated((cJSON *)item, line, room, false);
}

static void print_item(FILE *out, const cJSON *item, int indent)
{
    bool is_object = cJSON_IsObject(item);
    if (!is_object && !cJSON_IsArray(item)) {
        print_scalar(out, item);
        return;
    }
    bool one_line = !item->child || (!is_object && cJSON_IsNumber(item->child)) ||
                    (indent > 0 && fits_line(item, indent));
    fputc(is_object ? '{' : '[', out);
    for (const cJSON *child = item->child; child; child = child->next) {
        if (!one_line)
            fprintf(out, "\n%*s", indent + 2, "");
        if (is_object) {
            print_key(out, child);
            fputc(' ', out);
        }
        print_item(out, child, one_line ? indent : indent + 2);
        if (child->next)
            fputs(one_line ? ", " : ",", out);
    }
    if (!one_line)
        fprintf(out, "\n%*s", indent, "");
    fputc(is_object ? '}' : ']', out);
}

char *json_format(const cJSON *item)
{
    struct bytes text = {0};
    FILE *out = open_memstream(&text.data, &text.size);
    print_item(out, item, 0);
    fputc('\n', out);
    fclose(out);
    return text.data;
}

static void print_compact(FILE *out, const cJSON *item)
{
    bool is_object = cJSON_IsObject(item);
    if (is_finite_number(item)) {
        print_shortest(out, item->valuedouble);
    } else if (!is_object && !cJSON_IsArray(item)) {
        print_scalar(out, item);
    } else {
        fputc(is_object ? '{' : '[', out);
        for (const cJSON *child = item->child; child; child = child->next) {
            if (is_object)
                print_key(out, child);
            print_compact(out, child);
            if (child->next)
                fputc(',', out);
        }
        fputc(is_object ? '}' : ']', out);
    }
}

char *json_format_compact(const cJSON *item)
{
    struct bytes text = {0};
    FILE *out = open_memstream(&text.data, &text.size);
    print_compact(out, item);
    fclose(out);
    return text.data;
}

bool json_save(const char *path, const cJSON *item, struct error *err)
{
    const size_t limit = JSON_MAX_MEBIBYTES * MEBIBYTE;
    char *text = json_format(item);
    if (strlen(text) > limit) {
        free(text);
        text = json_format_compact(item);
    }
    bool ok = strlen(text) <= limit ||
              fail(err, ERR_LIMIT, "%s: cannot write: it would be larger than the limit of %d MiB", path,
                   JSON_MAX_MEBIBYTES);
    ok = ok && file_write(path, text, strlen(text), err);
    free(text);
    return ok;
}

static bool lists_equal(const cJSON *a, const cJSON *b)
{
    for (a = a->child, b = b->child; a && b; a = a->next, b = b->next)
        if (!json_equal(a, b))
            return false;
    return !a && !b;
}

static bool objects_equal(const cJSON *a, const cJSON *b)
{
    for (const cJSON *child = a->child; child; child = child->next)
        if (!json_equal(child, cJSON_GetObjectItemCaseSensitive(b, child->string)))
            return false;
    for (const cJSON *child = b->child; child; child = child->next)
        if (!cJSON_GetObjectItemCaseSensitive(a, child->string))
            return false;
    return true;
}

bool json_equal(const cJSON *a, const cJSON *b)
{
    if (!a || !b)
        return false;
    if (cJSON_IsNumber(a) && cJSON_IsNumber(b))
        return a->valuedouble == b->valuedouble;
    if (cJSON_IsArray(a) && cJSON_IsArray(b))
        return lists_equal(a, b);
    if (cJSON_IsObject(a) && cJSON_IsObject(b))
        return objects_equal(a, b);
    return cJSON_Compare(a, b, true);
}
