#include "vissys/commands/probe.h"

static bool probe(const struct desktop_desc *desc, struct survey *survey, struct error *err)
{
    struct desktop *desktop = desktop_create(desc, err);
    if (!desktop)
        return false;
    survey->has_gl = true;
    survey->has_display = !desc->headless;
    survey->window_system = desktop_system_name(desktop);
    survey->connectors = *desktop_connectors(desktop);
    survey->gpu = *desktop_gpu(desktop);
    desktop_destroy(&desktop);
    return true;
}

bool probe_displays(bool needs_positions, struct survey *survey)
{
    return probe(&(struct desktop_desc){.needs_positions = needs_positions, .device = ""}, survey,
                 &survey->display_failure);
}

bool probe_headless(const char *device, struct survey *survey)
{
    return probe(&(struct desktop_desc){.headless = true, .device = device}, survey, &survey->gl_failure);
}
