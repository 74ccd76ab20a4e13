/* What the XML reader takes, and what it refuses. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "channels/files/xml.h"
#include "tests/support/check.h"
#include "vissys/base/memory.h"

static struct error err;

static xmlDoc *parse(const char *text)
{
    return xml_parse("f.xml", (struct bytes){(char *)text, strlen(text)}, &err);
}

static void assert_refused(const char *text, const char *cause)
{
    assert_null(parse(text));
    assert_mentions(err.message, cause);
}

/* The part is written `count` times, each with its number between its two halves. */
static char *repeated(const char *head, const char *before, const char *after, int count, const char *tail)
{
    struct bytes text;
    FILE *out = open_memstream(&text.data, &text.size);
    fputs(head, out);
    for (int i = 0; i < count; i++)
        fprintf(out, "%s%d%s", before, i, after);
    fputs(tail, out);
    fclose(out);
    return text.data;
}

TEST(fields_are_attributes_or_children_in_any_case)
{
    xmlDoc *document = parse("<!DOCTYPE a><a ID='x &amp; &#233;' none=''><set>text only</set>\n"
                             "<Path>\n w<!-- -->.<![CDATA[p]]>fm </Path><b><SET n='2.5'/></b></a>");
    assert_ok(document, err);
    const xmlNode *root = xmlDocGetRootElement(document);
    assert_string_equal(xml_text(root, "id"), "x & \u00e9");
    assert_string_equal(xml_text(root, "none"), "");
    assert_string_equal(xml_text(root, "path"), "w.pfm");
    assert_true(isnan(xml_number(root, "absent")));
    const xmlNode *set = xml_find_next(root, "set");
    assert_near(xml_number(set, "N"), 2.5, 0);
    assert_null(xml_find_next(set, "set"));
    xmlFreeDoc(document);
}

TEST(latin_1_and_utf_16_become_utf_8)
{
    static const char LATIN[] = "<?xml version='1.0' encoding='ISO-8859-1'?><a b='\xe9'/>";
    static const char LITTLE[] = "\xff\xfe<\0a\0 \0b\0=\0'\0\xe9\0'\0/\0>\0";
    static const char BIG[] = "\xfe\xff\0<\0a\0 \0b\0=\0'\0\xe9\0'\0/\0>";
    static const char UNMARKED[] = "<\0a\0 \0b\0=\0'\0\xe9\0'\0/\0>\0";
    const struct bytes files[] = {{(char *)LATIN, sizeof LATIN - 1},
                                  {(char *)LITTLE, sizeof LITTLE - 1},
                                  {(char *)BIG, sizeof BIG - 1},
                                  {(char *)UNMARKED, sizeof UNMARKED - 1}};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        xmlDoc *document = xml_parse("f.xml", files[i], &err);
        assert_ok(document, err);
        assert_string_equal(xml_text(xmlDocGetRootElement(document), "b"), "\u00e9");
        xmlFreeDoc(document);
    }
}

TEST(faults_name_their_line)
{
    assert_refused("", "f.xml: line 1: ");
    assert_refused("<a>\n<b>\n</a>\n\n", "f.xml: line 3: ");
    assert_refused("<a>\n\xe9</a>", "f.xml: line 2: ");
    assert_refused("<a>\n&unknown;</a>", "f.xml: line 2: ");
    assert_refused("\n<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", "f.xml: line 2: a DOCTYPE");
    assert_refused("<!DOCTYPE a SYSTEM 'a.dtd'><a/>", "f.xml: line 1: a DOCTYPE");
}

TEST(limits_hold)
{
    struct {
        char *text;
        const char *cause;
    } cases[] = {
        {repeated("", "<a", ">", 33, ""), "deeper than the limit of 32"},
        {repeated("", "<a", ">", 32, ""), "end of data"},
        {repeated("<a>", "<b c='", "'/>", 100000, "</a>"), "more elements than the limit"},
        {repeated("<a", " b", "=''", 100000, "/>"), "thousands of attributes"},
        {repeated("<a", " xmlns:b", "='c:d'", 100000, "/>"), "thousands of attributes"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_refused(cases[i].text, cases[i].cause);
        free(cases[i].text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fields_are_attributes_or_children_in_any_case),
        cmocka_unit_test(latin_1_and_utf_16_become_utf_8),
        cmocka_unit_test(faults_name_their_line),
        cmocka_unit_test(limits_hold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
