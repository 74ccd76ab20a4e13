#include "vissys/doctor/survey.h"

#include "vissys/base/text.h"

static struct connector printable(struct connector connector)
{
    text_make_printable(connector.name);
    text_make_printable(connector.monitor);
    return connector;
}

cJSON *survey_report_displays(const struct survey *survey)
{
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; i < survey->connectors.count; i++) {
        struct connector display = printable(survey->connectors.items[i]);
        cJSON *object = cJSON_CreateObject();
        cJSON_AddItemToArray(list, object);
        cJSON_AddNumberToObject(object, "index", i);
        cJSON_AddStringToObject(object, "connector", display.name);
        cJSON_AddStringToObject(object, "name", display.monitor);
        cJSON_AddItemToObject(object, "size",
                              cJSON_CreateIntArray((int[]){display.width_px, display.height_px}, 2));
        cJSON_AddNumberToObject(object, "rate", round_to(display.hz, 3));
        cJSON_AddItemToObject(object, "position",
                              cJSON_CreateIntArray((int[]){display.area.x, display.area.y}, 2));
    }
    return list;
}

void survey_print_displays(const struct survey *survey, FILE *out)
{
#define ROW "%-6s %-14s %-24s %-10s %-10s %s\n"
    fprintf(out, ROW, "index", "connector", "name", "size", "rate", "position");
    for (int i = 0; i < survey->connectors.count; i++) {
        struct connector display = printable(survey->connectors.items[i]);
        char index[16], size[32], position[32], rate[32] = "unknown";
        snprintf(index, sizeof index, "%d", i);
        snprintf(size, sizeof size, "%dx%d", display.width_px, display.height_px);
        snprintf(position, sizeof position, "%d,%d", display.area.x, display.area.y);
        if (display.hz > 0)
            snprintf(rate, sizeof rate, "%.2f Hz", display.hz);
        fprintf(out, ROW, index, display.name, display.monitor[0] ? display.monitor : "-", size, rate,
                position);
    }
#undef ROW
}
