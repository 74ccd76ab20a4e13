#include "channels/files/xml.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/memory.h"

enum { MAX_DEPTH = 32, MAX_TEXT = 1024, MAX_NODES = 200000 };
static const char BLANKS[] = " \t\r\n";

struct builder {
    XML_Parser parser;
    struct xml *open;
    int depth, nodes;
    const char *refusal;
};

static void refuse(struct builder *builder, const char *why)
{
    builder->refusal = why;
    XML_StopParser(builder->parser, XML_FALSE);
}

static struct xml *add_child(struct builder *builder, const char *name, const char *text)
{
    struct xml *node = allocate(1, sizeof *node), *parent = builder->open;
    *node = (struct xml){string_format("%s", name), string_format("%s", text), .parent = parent};
    if (parent) {
        *(parent->last ? &parent->last->next : &parent->first) = node;
        parent->last = node;
    }
    if (++builder->nodes > MAX_NODES)
        refuse(builder, "the XML has more elements than the limit of 200000");
    return node;
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct builder *builder = context;
    builder->open = add_child(builder, name, "");
    for (; attributes[0]; attributes += 2)
        add_child(builder, attributes[0], attributes[1]);
    if (++builder->depth > MAX_DEPTH)
        refuse(builder, "the XML nests deeper than the limit of 32");
}

static void on_end(void *context, const char *name)
{
    struct builder *builder = context;
    char *text = builder->open->text;
    (void)name;
    for (size_t length = strlen(text); length > 0 && strchr(BLANKS, text[length - 1]);)
        text[--length] = '\0';
    builder->open = builder->open->parent;
    builder->depth--;
}

static void on_text(void *context, const char *text, int length)
{
    struct xml *node = ((struct builder *)context)->open;
    if (strlen(node->text) > MAX_TEXT)
        return;
    char *joined = string_format("%s%.*s", node->text, length, text);
    free(node->text);
    node->text = string_format("%s", joined + strspn(joined, BLANKS));
    free(joined);
}

static void on_doctype(void *context, const char *name, const char *system_id, const char *public_id,
                       int has_subset)
{
    (void)name;
    if (has_subset || system_id || public_id)
        refuse(context, "a DOCTYPE that may declare XML entities is not allowed");
}

struct xml *xml_parse(const char *name, struct bytes file, struct error *err)
{
    struct builder builder = {.parser = XML_ParserCreate(NULL)};
    struct xml *document = builder.open = add_child(&builder, "", "");
    XML_SetUserData(builder.parser, &builder);
    XML_SetElementHandler(builder.parser, on_start, on_end);
    XML_SetCharacterDataHandler(builder.parser, on_text);
    XML_SetStartDoctypeDeclHandler(builder.parser, on_doctype);
    if (XML_Parse(builder.parser, file.data, (int)file.size, XML_TRUE) != XML_STATUS_OK) {
        error_set(err, ERR_SYNTAX, "%s: line %lu: %s", name, XML_GetCurrentLineNumber(builder.parser),
                  builder.refusal ? builder.refusal : XML_ErrorString(XML_GetErrorCode(builder.parser)));
        xml_destroy(&document);
    }
    XML_ParserFree(builder.parser);
    return document;
}

void xml_destroy(struct xml **node)
{
    while (*node) {
        struct xml *next = (*node)->next;
        xml_destroy(&(*node)->first);
        free((*node)->name);
        free((*node)->text);
        free(*node);
        *node = next;
    }
}

const struct xml *xml_child(const struct xml *node, const char *name)
{
    const struct xml *child = node ? node->first : NULL;
    while (child && strcasecmp(child->name, name) != 0)
        child = child->next;
    return child;
}

const struct xml *xml_find_next(const struct xml *node, const char *name)
{
    while (node) {
        const struct xml *next = node->first;
        for (; !next && node; node = node->parent)
            next = node->next;
        if ((node = next) && node->first &&
            strcasecmp(node->name, name) == 0) /* an attribute has no children */
            break;
    }
    return node;
}

const char *xml_text(const struct xml *node, const char *name)
{
    const struct xml *child = xml_child(node, name);
    return child ? child->text : "";
}
