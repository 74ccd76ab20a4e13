#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>
#include <zip.h>

#include "channels/files/mpcdi.h"
#include "channels/geometry/warp_samples.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"

enum { GRID_CELLS = 256, LARGEST_MAP_PX = 4096 };
static const double WIDEST_RAD = 80 * M_PI / 180, NOMINAL_DISTANCE_M = 10;

struct region {
    const struct channel *channel;
    struct warp_samples nodes;
    struct view frustum;
};

/* The channel's own frustum if it has one; otherwise one around all that it lights, if that can be. */
static bool fit_frustum(struct region *region, struct vec3 eye_m)
{
    const struct channel *channel = region->channel;
    region->frustum = channel->view;
    if (channel->view.kind == VIEW_FRUSTUM)
        return true;
    struct vec3 low = {INFINITY, 0, INFINITY}, high = {-INFINITY, 0, -INFINITY};
    for (int i = 0; i < region->nodes.columns * region->nodes.rows; i++) {
        if (!warp_sample_is_lit(channel, &region->nodes.nodes[i]))
            continue;
        struct vec3 ray = mat3_unapply(channel->view.rig_from_view,
                                       warp_sample_direction(channel, &region->nodes.nodes[i], eye_m));
        if (ray.y < cos(WIDEST_RAD))
            return false;
        low = vec3_min(low, vec3_scale(ray, 1 / ray.y));
        high = vec3_max(high, vec3_scale(ray, 1 / ray.y));
    }
    region->frustum = view_frustum(
        (struct frustum){atan(low.x) - 0.01, atan(high.x) + 0.01, atan(low.z) - 0.01, atan(high.z) + 0.01}, 1,
        1);
    region->frustum.rig_from_view = channel->view.rig_from_view;
    return true;
}

/* Top row first, with V up: the commonest reading. */
static struct bytes encode_warp(const struct region *region, struct vec3 eye_m, bool spatial)
{
    const struct warp_samples *nodes = &region->nodes;
    struct float_map map = float_map_make(nodes->columns, nodes->rows, 3);
    for (int i = 0; i < nodes->columns * nodes->rows; i++) {
        const struct warp_node *node = &nodes->nodes[i];
        struct vec3 ray = warp_sample_direction(region->channel, node, eye_m), value = {NAN, NAN, NAN};
        struct vec3 point = region->channel->warp.kind == WARP_TO_SCREEN
                                ? vec3_sub(warp_node_target(node), eye_m)
                                : vec3_scale(ray, NOMINAL_DISTANCE_M);
        struct vec2 uv;
        if (node->depth > 0 && spatial)
            value = vec3(-point.x, point.z, point.y);
        else if (node->depth > 0 && view_project(&region->frustum, ray, &uv))
            value = vec3(uv.x, uv.y, 0);
        vec3_store(float_map_at(&map, i % nodes->columns, nodes->rows - 1 - i / nodes->columns), value);
    }
    struct bytes encoded = float_map_encode_pfm(&map);
    float_map_finish(&map);
    return encoded;
}

/* Alpha also carries what MPCDI has no other place for: the screen's edge, the mesh's intensity and the gain.
 */
static struct float_map bake_alpha(const struct channel *channel)
{
    const struct blend *blend = &channel->blend;
    const double gain[] = {blend->gain.x, blend->gain.y, blend->gain.z};
    bool grey = blend->alpha.components < 3 && gain[0] == gain[1] && gain[0] == gain[2];
    struct float_map map = float_map_make(MIN(channel->width_px, LARGEST_MAP_PX),
                                          MIN(channel->height_px, LARGEST_MAP_PX), grey ? 1 : 3);
    struct warp_samples samples = warp_samples_make(channel, map.width, map.height, true);
    for (int i = 0; i < map.width * map.height; i++)
        for (int c = 0; c < (grey ? 1 : 3) && warp_sample_is_lit(channel, &samples.nodes[i]); c++) {
            const struct warp_node *node = &samples.nodes[i];
            double alpha = blend->alpha.values ? float_map_sample(&blend->alpha, node->u, node->v, c) : 1;
            map.values[i * map.components + c] =
                powf((float)(alpha * node->share * gain[c]), (float)(1 / blend->gamma));
        }
    free(samples.nodes);
    return map;
}

static void add_member(zip_t *archive, const char *stem, int index, const char *ending, struct bytes content)
{
    char name[64];
    snprintf(name, sizeof name, index < 0 ? "%s%.0d%s" : "%s%d%s", stem, index + 1, ending);
    zip_file_add(archive, name, zip_source_buffer(archive, content.data, content.size, true), 0);
}

static void describe_region(const struct region *region, int index, bool spatial, FILE *xml)
{
    const struct channel *channel = region->channel;
    const struct view *view = &region->frustum;
    struct angles angles = angles_from_mat3(view->rig_from_view);
    fprintf(xml, "    <buffer id=\"%d\" xResolution=\"%d\" yResolution=\"%d\">\n      <region id=\"",
            index + 1, channel->view.width_px, channel->view.height_px);
    text_write_as_markup(channel->name, xml);
    fprintf(xml, "\" x=\"0\" y=\"0\" xSize=\"1\" ySize=\"1\" xResolution=\"%d\" yResolution=\"%d\">\n",
            channel->width_px, channel->height_px);
    if (!spatial)
        fprintf(xml,
                "        <frustum>\n          <yaw>%.7f</yaw><pitch>%.7f</pitch><roll>%.7f</roll>\n"
                "          <rightAngle>%.7f</rightAngle><leftAngle>%.7f</leftAngle>\n"
                "          <upAngle>%.7f</upAngle><downAngle>%.7f</downAngle>\n        </frustum>\n",
                deg_from_rad(angles.yaw_rad), deg_from_rad(angles.pitch_rad), deg_from_rad(angles.roll_rad),
                deg_from_rad(atan(view->right)), deg_from_rad(atan(view->left)),
                deg_from_rad(atan(view->top)), deg_from_rad(atan(view->bottom)));
    fputs("      </region>\n    </buffer>\n", xml);
}

static void add_files(const struct display *display, const struct region *region, int index, bool spatial,
                      zip_t *archive, FILE *xml)
{
    const struct blend *blend = &region->channel->blend;
    struct float_map alpha = bake_alpha(region->channel);
    add_member(archive, "warp", index, ".pfm", encode_warp(region, display->eye_m, spatial));
    add_member(archive, "alpha", index, ".png", float_map_encode_png(&alpha));
    fputs("    <fileset region=\"", xml);
    text_write_as_markup(region->channel->name, xml);
    fprintf(xml,
            "\">\n      "
            "<geometryWarpFile><path>warp%d.pfm</path><interpolation>linear</interpolation>%s</"
            "geometryWarpFile>\n",
            index + 1,
            spatial ? "<geometricUnit>m</geometricUnit><originOf3DData>idealEyePoint</originOf3DData>" : "");
    fprintf(xml,
            "      "
            "<alphaMap><path>alpha%d.png</path><componentDepth>%d</componentDepth><bitDepth>16</"
            "bitDepth><gammaEmbedded>%g</gammaEmbedded></alphaMap>\n",
            index + 1, alpha.components, blend->gamma);
    if (blend->beta.values && display->black_lift) {
        add_member(archive, "beta", index, ".png", float_map_encode_png(&blend->beta));
        fprintf(xml,
                "      "
                "<betaMap><path>beta%d.png</path><componentDepth>%d</componentDepth><bitDepth>16</bitDepth></"
                "betaMap>\n",
                index + 1, blend->beta.components);
    }
    fputs("    </fileset>\n", xml);
    float_map_finish(&alpha);
}

static void fill_archive(const struct display *display, zip_t *archive)
{
    struct region regions[DISPLAY_MAX_CHANNELS];
    bool spatial = false;
    for (int i = 0; i < display->channel_count; i++) {
        const struct channel *channel = &display->channels[i];
        int rows = clamp_int(GRID_CELLS * channel->height_px / channel->width_px, 32, GRID_CELLS);
        regions[i] = (struct region){.channel = channel,
                                     .nodes = warp_samples_make(channel, GRID_CELLS + 1, rows + 1, false)};
        spatial |= !fit_frustum(&regions[i], display->eye_m);
    }
    struct bytes text = {0};
    char date[32];
    FILE *xml = open_memstream(&text.data, &text.size);
    strftime(date, sizeof date, "%Y-%m-%d %H:%M:%S", gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    fprintf(xml,
            "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<MPCDI profile=\"%s\" geometry=\"2\" color=\"1\" "
            "date=\"%s\" version=\"2.0\">\n  <display>\n",
            spatial ? "a3" : "3d", date);
    for (int i = 0; i < display->channel_count; i++)
        describe_region(&regions[i], i, spatial, xml);
    fputs("  </display>\n  <files>\n", xml);
    for (int i = 0; i < display->channel_count; i++) {
        add_files(display, &regions[i], i, spatial, archive, xml);
        free(regions[i].nodes.nodes);
    }
    fputs("  </files>\n</MPCDI>\n", xml);
    fclose(xml);
    add_member(archive, "mpcdi", -1, ".xml", text);
}

bool mpcdi_export(const struct display *display, const char *path, struct error *err)
{
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    zip_source_keep(memory);
    fill_archive(display, archive);
    zip_stat_t status;
    bool ok =
        (zip_close(archive) == 0 && zip_source_stat(memory, &status) == 0 && zip_source_open(memory) == 0) ||
        fail(err, ERR_SYSTEM, "%s: cannot pack the archive", path);
    if (ok) {
        char *data = allocate(status.size, 1);
        ok = file_write(path, data, (size_t)zip_source_read(memory, data, status.size), err);
        zip_source_close(memory);
        free(data);
    }
    zip_source_free(memory);
    return ok;
}
