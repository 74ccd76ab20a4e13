/* Lenient reading of our own status report, where a missing key only means that there is nothing to say. */
#pragma once

#include <cJSON.h>
#include <string.h>

/* A path is keys with dots between them. */
static inline const cJSON *report_item(const cJSON *item, const char *path)
{
    size_t length = strcspn(path, ".");
    for (const cJSON *child = item ? item->child : NULL; child; child = child->next)
        if (child->string && strncmp(child->string, path, length) == 0 && !child->string[length])
            return path[length] ? report_item(child, path + length + 1) : child;
    return NULL;
}

/* The first element of a list, or NULL. */
static inline const cJSON *report_first(const cJSON *item, const char *path)
{
    const cJSON *list = report_item(item, path);
    return list ? list->child : NULL;
}

/* True counts as 1, and anything else that is no number as 0. */
static inline double report_number(const cJSON *item, const char *path)
{
    const cJSON *found = report_item(item, path);
    return found && cJSON_IsNumber(found) ? found->valuedouble : cJSON_IsTrue(found);
}

static inline const char *report_text(const cJSON *item, const char *path)
{
    const char *text = cJSON_GetStringValue(report_item(item, path));
    return text ? text : "";
}

static inline int report_says(const cJSON *item, const char *path, const char *word)
{
    return strcmp(report_text(item, path), word) == 0;
}
