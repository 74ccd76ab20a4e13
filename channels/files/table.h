/* CSV as spreadsheets and instruments save it: any encoding, separator and decimal mark, with titles above
 * the header and blank rows anywhere. Columns are found by name, ignoring case, spaces and punctuation. */
#pragma once

#include "vissys/base/file.h"

struct table {
    const char *name;
    char *text, *rest;
    char separator[2];
    char **header, **cells;
    int line;
    struct error *err; /* the first fault sticks */
};

/* The header is the first row that has a column of one of the names in the word list. */
bool table_init(struct table *table, const char *name, struct bytes file, const char *names,
                struct error *err);
void table_finish(struct table *table);

/* The first column with one of the names, or -1. A unit may follow in brackets: "X (mm)". */
int table_column(const struct table *table, const char *names);
/* As table_column(), but a missing one is a fault. */
int table_need(struct table *table, const char *names);
/* What turns the column's numbers into metres, by its unit; 1 without one. */
double table_metres(struct table *table, int column);

/* False at the end, and after a fault. */
bool table_next_row(struct table *table);
const char *table_text(const struct table *table, int column);
double table_number(struct table *table, int column);

/* NaN for a unit that we do not know. */
double metres_per_unit(const char *unit);
