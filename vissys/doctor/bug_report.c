#include "vissys/doctor/bug_report.h"

#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/base/version.h"

/* By name, since any other variable may hold a secret. */
static const char *const variables[] = {"DISPLAY",
                                        "WAYLAND_DISPLAY",
                                        "XDG_SESSION_TYPE",
                                        "XDG_CURRENT_DESKTOP",
                                        "XDG_RUNTIME_DIR",
                                        "XDG_CACHE_HOME",
                                        "SDL_VIDEODRIVER",
                                        "SDL_KMSDRM_DEVICE_INDEX",
                                        "EGL_PLATFORM",
                                        "DRI_PRIME",
                                        "LIBGL_ALWAYS_SOFTWARE",
                                        "GALLIUM_DRIVER",
                                        "LP_NUM_THREADS",
                                        "MESA_LOADER_DRIVER_OVERRIDE",
                                        "MESA_GLES_VERSION_OVERRIDE",
                                        "MESA_EXTENSION_OVERRIDE",
                                        "MESA_SHADER_CACHE_DISABLE",
                                        "vblank_mode",
                                        "__GL_SYNC_TO_VBLANK",
                                        "__NV_PRIME_RENDER_OFFLOAD",
                                        "__EGL_VENDOR_LIBRARY_FILENAMES",
                                        "VK_ICD_FILENAMES",
                                        "VK_DRIVER_FILES",
                                        "LD_PRELOAD",
                                        "LD_LIBRARY_PATH",
                                        "VISSYS_GL_DEBUG",
                                        "VISSYS_GL_AS_WRITTEN"};

static void report_environment(cJSON *object)
{
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        const char *value = getenv(variables[i]);
        if (value)
            cJSON_AddStringToObject(object, variables[i], value);
    }
}

static void report_versions(const struct facts *facts, const char *sdl_version, cJSON *object)
{
    cJSON_AddStringToObject(object, "vissys", VISSYS_VERSION);
    cJSON_AddStringToObject(object, "kernel", facts->machine.kernel);
    cJSON_AddStringToObject(object, "distribution", facts->machine.distribution);
    cJSON_AddStringToObject(object, "sdl", sdl_version);
    cJSON_AddStringToObject(object, "gl", facts->survey.gpu.version);
}

static void report_computer(const struct machine *machine, cJSON *object)
{
    cJSON_AddStringToObject(object, "processor", machine->processor);
    cJSON_AddNumberToObject(object, "cores", machine->cores);
    cJSON_AddNumberToObject(object, "memory_mib", (double)machine->memory_mib);
    cJSON_AddNumberToObject(object, "max_descriptors", (double)machine->max_descriptors);
    cJSON_AddBoolToObject(object, "daemon_running", machine->daemon_pid != 0);
    cJSON *devices = cJSON_AddArrayToObject(object, "devices");
    for (int i = 0; i < machine->node_count; i++) {
        const struct gpu_node *node = &machine->nodes[i];
        cJSON *device = cJSON_CreateObject();
        cJSON_AddItemToArray(devices, device);
        cJSON_AddStringToObject(device, "path", node->path);
        cJSON_AddStringToObject(device, "driver", node->driver);
        cJSON_AddStringToObject(device, "group", node->group);
        cJSON_AddBoolToObject(device, "may_open", node->may_open);
    }
}

static void report_gpu(const struct gpu_info *gpu, cJSON *object)
{
    cJSON_AddStringToObject(object, "name", gpu->name);
    cJSON_AddStringToObject(object, "device", gpu->device);
    cJSON_AddBoolToObject(object, "software", gpu->software);
    cJSON_AddNumberToObject(object, "max_image_px", gpu->max_image_px);
    cJSON_AddBoolToObject(object, "imports_memory", gpu->imports_memory);
    cJSON_AddBoolToObject(object, "reports_resets", gpu->reports_resets);
}

/* Drivers and the environment may hold any bytes, and JSON must be UTF-8. */
static void make_strings_printable(cJSON *item)
{
    if (cJSON_IsString(item))
        text_make_printable(item->valuestring);
    for (cJSON *child = item->child; child; child = child->next)
        make_strings_printable(child);
}

cJSON *bug_report_make(const struct facts *facts, const struct findings *findings, const char *sdl_version)
{
    cJSON *report = cJSON_CreateObject();
    cJSON_AddBoolToObject(report, "ok", findings_count(findings, FINDING_FAULT) == 0);
    report_versions(facts, sdl_version, cJSON_AddObjectToObject(report, "versions"));
    report_computer(&facts->machine, cJSON_AddObjectToObject(report, "computer"));
    report_environment(cJSON_AddObjectToObject(report, "environment"));
    if (facts->survey.has_gl)
        report_gpu(&facts->survey.gpu, cJSON_AddObjectToObject(report, "gpu"));
    else
        cJSON_AddNullToObject(report, "gpu");
    cJSON_AddStringToObject(report, "window_system",
                            facts->survey.has_display ? facts->survey.window_system : "none");
    cJSON_AddItemToObject(report, "displays", survey_report_displays(&facts->survey));
    cJSON_AddItemToObject(report, "findings", findings_report(findings));
    cJSON_AddItemToObject(report, "run",
                          facts->run.outcome == RUN_DONE ? status_report(&facts->run.status)
                                                         : cJSON_CreateNull());
    make_strings_printable(report);
    return report;
}
