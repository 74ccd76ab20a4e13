#include "vissys/doctor/findings.h"

#include <stdarg.h>

#include "vissys/base/text.h"

static const char *const level_names[] = {
    [FINDING_OK] = "ok", [FINDING_WARNING] = "warning", [FINDING_FAULT] = "fault"};

void findings_add(struct findings *findings, enum finding_level level, const char *check, const char *format,
                  ...)
{
    struct finding *finding = list_add(findings->list, 1);
    finding->level = level;
    finding->check = check;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->text, sizeof finding->text, format, arguments);
    va_end(arguments);
    text_make_printable(finding->text);
}

void findings_remedy(struct findings *findings, const char *format, ...)
{
    struct finding *finding = &findings->list.items[findings->list.count - 1];
    if (finding->level == FINDING_OK)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->remedy, sizeof finding->remedy, format, arguments);
    va_end(arguments);
    text_make_printable(finding->remedy);
}

int findings_count(const struct findings *findings, enum finding_level level)
{
    int count = 0;
    for (int i = 0; i < findings->list.count; i++)
        count += findings->list.items[i].level == level;
    return count;
}

void findings_print(const struct findings *findings, FILE *out)
{
    for (int i = 0; i < findings->list.count; i++) {
        const struct finding *finding = &findings->list.items[i];
        fprintf(out, "%-8s %-13s %s\n", level_names[finding->level], finding->check, finding->text);
        if (finding->remedy[0])
            fprintf(out, "%-8s %-13s Fix: %s\n", "", "", finding->remedy);
    }
}

cJSON *findings_report(const struct findings *findings)
{
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; i < findings->list.count; i++) {
        const struct finding *finding = &findings->list.items[i];
        cJSON *object = cJSON_CreateObject();
        cJSON_AddItemToArray(list, object);
        cJSON_AddStringToObject(object, "level", level_names[finding->level]);
        cJSON_AddStringToObject(object, "check", finding->check);
        cJSON_AddStringToObject(object, "text", finding->text);
        if (finding->remedy[0])
            cJSON_AddStringToObject(object, "remedy", finding->remedy);
    }
    return list;
}
