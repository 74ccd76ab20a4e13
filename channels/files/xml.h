/* A small XML document as a tree, through expat. Names ignore case, and attributes count as children. */
#pragma once

#include "vissys/base/file.h"

struct xml {
    char *name, *text; /* the text is trimmed */
    struct xml *parent, *first, *last, *next;
};

/* Refuses entities, and nesting past 32 levels. */
struct xml *xml_parse(const char *name, struct bytes file, struct error *err);
void xml_destroy(struct xml **node);

/* All take NULL for a node. */
const struct xml *xml_child(const struct xml *node, const char *name);
/* The next of that name in document order, anywhere after `node`. */
const struct xml *xml_find_next(const struct xml *node, const char *name);
/* A child's text; empty if there is none. */
const char *xml_text(const struct xml *node, const char *name);
