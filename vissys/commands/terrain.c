#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"
#include "vissys/commands/command.h"
#include "vissys/config/readers.h"
#include "vissys/config/scene/read_position.h"

/* The options are the rig's keys, so they are read as a rig's `terrain` would be. */
static const char *const KEYS[] = {"crs",           "center", "spacing",  "height_scale",
                                   "height_offset", "units",  "encoding", "water"};
static const char *const OPTIONS[] = {"crs",           "center", "spacing",  "height-scale",
                                      "height-offset", "units",  "encoding", "water"};

enum { SPACING = 2 };

static struct terrain *load(const char *const *values, char **files, int file_count, bool dry,
                            struct error *err)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddItemToObject(json, "file", cJSON_CreateStringArray((const char *const *)files, file_count));
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        double number;
        if (values[i] && strcmp(KEYS[i], "center") == 0)
            cJSON_AddItemToObject(json, KEYS[i], site_parse_pairs("--center", values[i], err));
        else if (values[i])
            cJSON_AddItemToObject(json, KEYS[i],
                                  text_to_number(values[i], &number) ? cJSON_CreateNumber(number)
                                                                     : cJSON_CreateString(values[i]));
    }
    if (dry && !cJSON_HasObjectItem(json, "water"))
        cJSON_AddFalseToObject(json, "water");
    struct terrain *terrain = err->code ? NULL : read_terrain(json_root(json, "terrain", err));
    cJSON_Delete(json);
    return terrain;
}

static bool print_height(const struct terrain *terrain, const char *text, struct error *err)
{
    cJSON *pairs = site_parse_pairs("--at", text, err);
    if (!pairs)
        return false;
    struct json at = json_object(json_root(pairs, "--at", err), "lat lon east north");
    cJSON_AddNumberToObject(pairs, json_has(at, "lat") || json_has(at, "lon") ? "alt" : "up", 0);
    struct geodetic place = site_read_position(&(struct site){terrain, terrain_extent(terrain).centre}, at);
    struct terrain_point point;
    bool ok = json_ok(at) && (terrain_at(terrain, place, &point) ||
                              fail(err, ERR_VALUE, "--at: %s is outside the terrain", text));
    if (ok)
        printf("%.2f\n", round_to(point.height_m, 2) + 0.0);
    cJSON_Delete(pairs);
    return ok;
}

static void print_description(const struct terrain *terrain, bool placed)
{
    char *text = terrain_describe(terrain), *left = text;
    if (!placed)
        printf("%.*s, with no spacing and no place\n", (int)strcspn(text, ","), strsep(&left, ";"));
    for (const char *part; (part = strsep(&left, ";"));)
        puts(part + (part[0] == ' '));
    free(text);
}

static bool run(int argc, char **argv, struct error *err)
{
    const char *first = NULL, *at = NULL, *values[COUNT_OF(KEYS)] = {0};
    struct option_spec options[COUNT_OF(KEYS) + 2] = {{"at", .text = &at}};
    int rest = argc;
    for (size_t i = 0; i < COUNT_OF(KEYS); i++)
        options[i + 1] = (struct option_spec){OPTIONS[i], .text = &values[i]};
    if (!command_parse(argc, argv, &(struct arguments_spec){options, "FILE", &first, &rest}, err))
        return false;
    argv[--rest] = (char *)first;
    struct terrain *terrain = load(values, argv + rest, argc - rest, at, err);
    bool placed = err->code != ERR_NO_SPACING;
    if (!placed && !at && argc - rest == 1) { /* its heights can be described all the same */
        log_warning("%s", err->message);
        *err = (struct error){0};
        values[SPACING] = "1";
        terrain = load(values, argv + rest, 1, false, err);
    }
    bool ok = terrain && (!at || print_height(terrain, at, err));
    if (ok && !at)
        print_description(terrain, placed);
    terrain_destroy(&terrain);
    return ok;
}

const struct command command_terrain = {
    .name = "terrain",
    .summary = "describe an elevation file, or print the height at a place",
    .help = "Usage: vissys terrain FILE... [--at lat=LAT,lon=LON] [OPTIONS]\n\n"
            "Describes elevation files, or a folder of tiles. With --at, prints just the height there, in "
            "metres.\n"
            "The options are the keys of a rig's terrain, for files that leave something open:\n\n"
            "  --crs EPSG:N              --spacing METRES       --center lat=LAT,lon=LON\n"
            "  --height-scale METRES     --height-offset METRES --units m|ft|us-ft\n"
            "  --encoding terrarium|terrain-rgb                 --water LEVEL (with --at: none)\n\n"
            "Examples:\n"
            "  vissys terrain N42E001.hgt.zip --at lat=42.5,lon=1.5\n"
            "  vissys terrain island.png --spacing 10 --height-scale 0.02\n",
    .run = run,
};
