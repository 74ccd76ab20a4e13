#include "channels/files/table.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/gdal.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"

enum { LONGEST_LINE = 65536 };

static char **split(const char *line, const char *separator)
{
    int flags = CSLT_HONOURSTRINGS | CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES;
    return CSLTokenizeString2(line, separator, separator[0] == ' ' ? flags : flags | CSLT_ALLOWEMPTYTOKENS);
}

static char *next_line(struct table *table)
{
    char *line = strsep(&table->rest, "\n");
    table->line++;
    if (line && strlen(line) > LONGEST_LINE)
        line[LONGEST_LINE] = '\0';
    return line;
}

bool table_init(struct table *table, const char *name, struct bytes file, const char *names,
                struct error *err)
{
    *err = (struct error){0};
    *table = (struct table){
        .name = name, .err = err, .text = text_decode_lenient(name, file.data, file.size, err)};
    table->rest = table->text;
    for (const char *line; (line = next_line(table));)
        for (const char *separator = "\t;,| "; *separator; separator++) {
            table->separator[0] = *separator;
            CSLDestroy(table->header);
            table->header = split(line, table->separator);
            if (CSLCount(table->header) > 2 && table_column(table, names) >= 0 &&
                (*separator != ' ' || !strpbrk(line, ";,")))
                return true;
        }
    return table->text &&
           fail(err, ERR_SYNTAX, "%s: found no header line, expected one with a column \"%.*s\"", name,
                (int)strcspn(names, " "), names);
}

void table_finish(struct table *table)
{
    CSLDestroy(table->header);
    CSLDestroy(table->cells);
    free(table->text);
}

int table_column(const struct table *table, const char *names)
{
    for (int column = 0; table->header && table->header[column]; column++) {
        char plain[32] = "";
        size_t length = 0;
        for (const char *at = table->header[column]; *at && !strchr("([", *at) && length + 1 < sizeof plain;
             at++)
            if (isalnum((unsigned char)*at))
                plain[length++] = (char)tolower((unsigned char)*at);
        if (words_index(names, plain) >= 0)
            return column;
    }
    return -1;
}

int table_need(struct table *table, const char *names)
{
    int column = table_column(table, names);
    if (column < 0 && table->err->code == ERR_NONE)
        error_set(table->err, ERR_SYNTAX,
                  "%s: line %d: the header lacks a column; expected one of these names: %s", table->name,
                  table->line, names);
    return column;
}

double metres_per_unit(const char *unit)
{
    static const double metres[] = {NAN, 0.001, 0.01, 0.1, 1, 0.0254, 0.3048, 0.9144};
    return metres[words_index("mm cm dm m in ft yd", unit) + 1];
}

double table_metres(struct table *table, int column)
{
    const char *bracket = strpbrk(CSLGetField(table->header, column), "([");
    char unit[16] = "m";
    if (bracket)
        snprintf(unit, sizeof unit, "%.*s", (int)strcspn(bracket + 1, ")]"), bracket + 1);
    double metres = metres_per_unit(CPLStrlwr(unit));
    if (isnan(metres) && table->err->code == ERR_NONE)
        error_set(table->err, ERR_VALUE, "%s: column \"%s\": expected a unit of mm, cm, dm, m, in, ft or yd",
                  table->name, table->header[column]);
    return metres;
}

/* A spreadsheet's error, such as #DIV/0!, #NAME? or #N/A, is not one. */
static bool is_comment(const struct table *table, const char *line)
{
    size_t length = strcspn(line, table->separator);
    return line[0] == '#' && strncmp(line, "#N/A", 4) != 0 &&
           (line[1] == ' ' || !strchr("!?", line[length - 1]));
}

bool table_next_row(struct table *table)
{
    for (const char *line; table->err->code == ERR_NONE && (line = next_line(table));) {
        if (!line[strspn(line, " \t;,|\"")] || is_comment(table, line))
            continue;
        CSLDestroy(table->cells);
        table->cells = split(line, table->separator);
        for (int extra = CSLCount(table->header); extra < CSLCount(table->cells); extra++)
            if (table->cells[extra][0])
                return fail(table->err, ERR_SYNTAX,
                            "%s: line %d: found more values than the header has columns; with decimal "
                            "commas, separate by semicolons",
                            table->name, table->line);
        return true;
    }
    return false;
}

const char *table_text(const struct table *table, int column)
{
    return CSLGetField(table->cells, column);
}

double table_number(struct table *table, int column)
{
    const char *cell = table_text(table, column);
    bool typeset_minus = strncmp(cell, "\u2212", 3) == 0;
    char *text = string_format("%s%s", typeset_minus ? "-" : "", cell + 3 * typeset_minus),
         *comma = strchr(text, ',');
    double number = 0;
    if (comma)
        *comma = '.';
    if (!text_to_number(text, &number) && table->err->code == ERR_NONE)
        error_set(
            table->err, ERR_SYNTAX,
            "%s: line %d, column \"%s\": found \"%.40s\", expected a number with no thousands separator",
            table->name, table->line, CSLGetField(table->header, column), cell);
    free(text);
    return number;
}
