#include "channels/files/mpcdi.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>

#include "channels/files/blend_map.h"
#include "channels/files/table.h"
#include "channels/files/warp_formats.h"
#include "vissys/base/memory.h"
#include "vissys/base/text.h"

enum { MAX_MEMBER_MEBIBYTES = 256, MAX_ARCHIVE_MEBIBYTES = 2048, MAX_XML_MEBIBYTES = 16 };

static bool leaves_archive(const char *path)
{
    for (const char *dots = path; (dots = strstr(dots, "..")); dots++)
        if ((dots == path || strchr("/\\", dots[-1])) && strchr("/\\", dots[2]))
            return true;
    return path[0] == '/' || path[0] == '\\' || (path[0] && path[1] == ':');
}

static bool read_member(const struct mpcdi *mpcdi, zip_int64_t index, size_t max_size, struct bytes *out,
                        struct error *err)
{
    zip_stat_t status;
    zip_stat_index(mpcdi->archive, (zip_uint64_t)index, 0, &status);
    if (status.size > max_size)
        return fail(err, ERR_LIMIT, "%s: %s expands past the limit of %zu MiB", mpcdi->name, status.name,
                    max_size / MEBIBYTE);
    zip_file_t *member = zip_fopen_index(mpcdi->archive, (zip_uint64_t)index, 0);
    char beyond;
    *out = (struct bytes){allocate(status.size + 1, 1), status.size};
    /* Reading on to the end is what checks the CRC, and that the stated size is true. */
    bool ok = member && zip_fread(member, out->data, out->size) == (zip_int64_t)out->size &&
              zip_fread(member, &beyond, 1) == 0;
    if (!ok)
        error_set(err, ERR_SYNTAX, "%s: %s is damaged, or larger than it claims (%s)", mpcdi->name,
                  status.name, member ? zip_file_strerror(member) : zip_strerror(mpcdi->archive));
    if (member)
        zip_fclose(member);
    return ok;
}

/* Release the bytes even after a failure. */
static bool read_path(const struct mpcdi *mpcdi, const char *path, struct bytes *out, struct error *err)
{
    if (leaves_archive(path))
        return fail(err, ERR_VALUE, "%s: the path \"%s\" leaves the archive", mpcdi->name, path);
    if (!mpcdi->archive) {
        char *folder = path_folder(mpcdi->name), *beside = path_join(folder, path);
        bool ok = file_read(beside, MAX_MEMBER_MEBIBYTES * MEBIBYTE, out, err);
        free(beside);
        free(folder);
        return ok;
    }
    zip_int64_t index = zip_name_locate(mpcdi->archive, path, ZIP_FL_NOCASE);
    index = index < 0 ? zip_name_locate(mpcdi->archive, basename(path), ZIP_FL_NOCASE | ZIP_FL_NODIR) : index;
    return index < 0 ? fail(err, ERR_FILE, "%s: the XML names \"%s\", which is missing from the archive",
                            mpcdi->name, path)
                     : read_member(mpcdi, index, MAX_MEMBER_MEBIBYTES * MEBIBYTE, out, err);
}

static bool find_xml(const struct mpcdi *mpcdi, zip_int64_t *out_index, struct error *err)
{
    double total = 0;
    int found = 0;
    for (zip_int64_t i = 0; i < zip_get_num_entries(mpcdi->archive, 0); i++) {
        zip_stat_t status;
        if (zip_stat_index(mpcdi->archive, (zip_uint64_t)i, 0, &status) != 0)
            return fail(err, ERR_SYNTAX, "%s: damaged: %s", mpcdi->name, zip_strerror(mpcdi->archive));
        if (leaves_archive(status.name))
            return fail(err, ERR_VALUE, "%s: the path \"%s\" leaves the archive", mpcdi->name, status.name);
        if ((total += (double)status.size) > (double)MAX_ARCHIVE_MEBIBYTES * MEBIBYTE)
            return fail(err, ERR_LIMIT, "%s: the archive expands past the limit of %d MiB", mpcdi->name,
                        MAX_ARCHIVE_MEBIBYTES);
        if (path_ends_with(status.name, ".xml") && strncmp(status.name, "__MACOSX", 8) != 0 && found++ == 0)
            *out_index = i;
    }
    zip_int64_t proper = zip_name_locate(mpcdi->archive, "mpcdi.xml", ZIP_FL_NOCASE | ZIP_FL_NODIR);
    *out_index = proper >= 0 ? proper : *out_index;
    return proper >= 0 || found == 1 ||
           fail(err, ERR_SYNTAX, "%s: found %d XML files in the archive, expected mpcdi.xml or just one",
                mpcdi->name, found);
}

static xmlDoc *open_archive(struct mpcdi *mpcdi, struct bytes file, struct error *err)
{
    zip_error_t cause;
    zip_error_init(&cause);
    zip_source_t *source = zip_source_buffer_create(file.data, file.size, 0, &cause);
    if (!(mpcdi->archive = zip_open_from_source(source, ZIP_RDONLY, &cause))) {
        error_set(err, ERR_SYNTAX, "%s: damaged or not a ZIP archive (%s)", mpcdi->name,
                  zip_error_strerror(&cause));
        zip_source_free(source);
    }
    zip_error_fini(&cause);
    zip_int64_t index = 0;
    struct bytes text = {0};
    bool ok = mpcdi->archive && find_xml(mpcdi, &index, err) &&
              read_member(mpcdi, index, MAX_XML_MEBIBYTES * MEBIBYTE, &text, err);
    xmlDoc *document = ok ? xml_parse(mpcdi->name, text, err) : NULL;
    free(text.data);
    return document;
}

bool mpcdi_init(struct mpcdi *mpcdi, const char *name, struct bytes file, struct error *err)
{
    *mpcdi = (struct mpcdi){.name = name};
    bool bare = !(file.size >= 2 && memcmp(file.data, "PK", 2) == 0) &&
                memchr(file.data, '<', file.size < 16 ? file.size : 16);
    if (!(mpcdi->document = bare ? xml_parse(name, file, err) : open_archive(mpcdi, file, err)))
        return false;
    const xmlNode *root = xmlDocGetRootElement(mpcdi->document);
    if (strcasecmp((const char *)root->name, "MPCDI") != 0)
        return fail(err, ERR_SYNTAX, "%s: found the element \"%s\", expected an MPCDI element", name,
                    root->name);
    int profile = words_index("2d 3d a3 sl 2D 3D A3 SL", xml_text(root, "profile"));
    if (profile < 0)
        return fail(err, ERR_SYNTAX,
                    "%s: found the profile \"%s\", expected an MPCDI element with 2d, 3d, a3 or sl", name,
                    xml_text(root, "profile"));
    if (xml_number(root, "version") >= 3)
        return fail(err, ERR_VALUE, "%s: found MPCDI version %s, expected 1 or 2", name,
                    xml_text(root, "version"));
    mpcdi->profile = (enum mpcdi_profile)(profile % 4);
    for (const xmlNode *region = root; (region = xml_find_next(region, "region"));) {
        if (mpcdi->region_count == DISPLAY_MAX_CHANNELS)
            return fail(err, ERR_LIMIT, "%s: more regions than the limit of %d", name, DISPLAY_MAX_CHANNELS);
        mpcdi->regions[mpcdi->region_count++] = region;
    }
    return mpcdi->region_count > 0 || fail(err, ERR_SYNTAX, "%s: found no region", name);
}

void mpcdi_finish(struct mpcdi *mpcdi)
{
    xmlFreeDoc(mpcdi->document);
    if (mpcdi->archive)
        zip_discard(mpcdi->archive);
}

static const xmlNode *fileset_of(const struct mpcdi *mpcdi, int index)
{
    const xmlNode *fileset = xmlDocGetRootElement(mpcdi->document);
    while ((fileset = xml_find_next(fileset, "fileset")) &&
           strcmp(xml_text(fileset, "region"), xml_text(mpcdi->regions[index], "id")) != 0)
        continue;
    return fileset;
}

double mpcdi_gamma(const struct mpcdi *mpcdi, int index)
{
    return xml_number(xml_child(fileset_of(mpcdi, index), "alphaMap"), "gammaEmbedded");
}

static bool read_frustum(const struct mpcdi *mpcdi, const xmlNode *region, struct imported_warp *out,
                         struct error *err)
{
    static const char *const names[] = {"yaw",        "pitch",     "roll",   "leftAngle",
                                        "rightAngle", "downAngle", "upAngle"};
    double rad[COUNT_OF(names)];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        double degrees = xml_number(xml_child(region, "frustum"), names[i]);
        if (!(fabs(degrees) <= (i < 3 ? 360 : 89)))
            return fail(err, ERR_VALUE, "%s: region \"%s\": frustum.%s is missing or out of range",
                        mpcdi->name, xml_text(region, "id"), names[i]);
        rad[i] = rad_from_deg(degrees);
    }
    out->has_frustum = true;
    out->angles = (struct angles){rad[0], rad[1], rad[2]};
    out->frustum = (struct frustum){rad[3], rad[4], rad[5], rad[6]};
    return (rad[3] < rad[4] && rad[5] < rad[6]) ||
           fail(err, ERR_VALUE, "%s: region \"%s\": the frustum is empty; its angles are signed", mpcdi->name,
                xml_text(region, "id"));
}

static struct vec3 frame_axis(const xmlNode *frame, const char *stem)
{
    double parts[3];
    for (int i = 0; i < 3; i++) {
        char name[16];
        snprintf(name, sizeof name, "%s%c", stem, 'x' + i);
        parts[i] = xml_number(frame, name);
    }
    return vec3_normalize(vec3(parts[0], parts[1], parts[2]));
}

/* Without a coordinate frame, X is left, Y up and Z forward. */
static bool find_axes(const struct mpcdi *mpcdi, const xmlNode *region, const xmlNode *warp, struct mat3 *out,
                      struct error *err)
{
    const xmlNode *frame = xml_child(region, "coordinateFrame");
    const char *unit = xml_text(warp, "geometricUnit");
    double metres = unit[0] ? metres_per_unit(unit) : 1;
    struct mat3 file_from_rig = {{-1, 0, 0}, {0, 0, 1}, {0, 1, 0}};
    if (xml_has_fields(frame))
        file_from_rig = (struct mat3){frame_axis(frame, "pitch"), frame_axis(frame, "roll"),
                                      vec3_scale(frame_axis(frame, "yaw"), -1)};
    *out = mat3_mul((struct mat3){{metres, 0, 0}, {0, metres, 0}, {0, 0, metres}},
                    mat3_transpose(file_from_rig));
    if (isnan(metres))
        return fail(err, ERR_VALUE,
                    "%s: found the geometricUnit \"%s\", expected mm, cm, dm, m, in, ft or yd", mpcdi->name,
                    unit);
    return fabs(vec3_dot(vec3_cross(file_from_rig.x, file_from_rig.y), file_from_rig.z)) > 0.9 ||
           fail(err, ERR_VALUE, "%s: the coordinateFrame's axes are missing or not at right angles",
                mpcdi->name);
}

/* Without a warp, a 2d region shows its own rectangle of the buffer. */
static void show_rectangle(const xmlNode *region, struct warp *warp)
{
    double x = xml_number(region, "x"), y = xml_number(region, "y"), width = xml_number(region, "xSize"),
           height = xml_number(region, "ySize");
    *warp = warp_make_grid(WARP_TO_VIEW, 2, 2);
    for (int i = 0; i < 4; i++)
        warp->nodes[i] =
            (struct warp_node){(float)(i & 1),
                               (float)(i >> 1),
                               {(float)(x + width * (i & 1)), (float)(1 - y - height * (i < 2)), 0},
                               1,
                               1,
                               1};
    warp_join_grid(warp, 2, 2);
}

static bool read_geometry(const struct mpcdi *mpcdi, int index, const struct warp_options *options,
                          struct imported_warp *out, struct error *err)
{
    const xmlNode *region = mpcdi->regions[index],
                  *warp = xml_child(fileset_of(mpcdi, index), "geometryWarpFile");
    const char *path = xml_text(warp, "path");
    bool spatial = path[0] && mpcdi->profile >= PROFILE_A3;
    if (!spatial && mpcdi->profile != PROFILE_2D && !read_frustum(mpcdi, region, out, err))
        return false;
    if (!path[0] && mpcdi->profile == PROFILE_2D)
        show_rectangle(region, &out->warp);
    struct mat3 rig_from_file;
    struct bytes file = {0};
    struct pfm_reading reading = {spatial ? &rig_from_file : NULL,
                                  strcasecmp(xml_text(warp, "interpolation"), "linear") != 0};
    bool ok =
        !path[0] ||
        ((!spatial || find_axes(mpcdi, region, warp, &rig_from_file, err)) &&
         read_path(mpcdi, path, &file, err) &&
         (pfm_parse_warp(path, file, options, reading, out, err) || error_prefix(err, "%s", mpcdi->name)));
    free(file.data);
    return ok;
}

static bool read_map(const struct mpcdi *mpcdi, const xmlNode *map, struct float_map *out, struct error *err)
{
    const char *path = xml_text(map, "path");
    double gamma = xml_number(map, "gammaEmbedded");
    struct bytes file = {0};
    bool ok = !path[0] || (read_path(mpcdi, path, &file, err) &&
                           (blend_map_decode(path, file, gamma > 0 ? gamma : 1, out, err) ||
                            error_prefix(err, "%s", mpcdi->name)));
    free(file.data);
    return ok;
}

bool mpcdi_read_region(const struct mpcdi *mpcdi, int index, const struct warp_options *options,
                       struct imported_warp *out, struct error *err)
{
    const xmlNode *fileset = fileset_of(mpcdi, index);
    return read_geometry(mpcdi, index, options, out, err) &&
           read_map(mpcdi, xml_child(fileset, "alphaMap"), &out->alpha, err) &&
           read_map(mpcdi, xml_child(fileset, "betaMap"), &out->beta, err);
}

static int choose_region(const struct mpcdi *mpcdi, const struct warp_options *options, struct error *err)
{
    const char *wanted = options->region ? options->region : options->channel_name;
    char found[600] = "";
    for (int i = 0; i < mpcdi->region_count; i++) {
        const char *id = xml_text(mpcdi->regions[i], "id");
        if ((!options->region && mpcdi->region_count == 1) || (wanted && strcmp(id, wanted) == 0))
            return i;
        snprintf(found + strlen(found), sizeof found - strlen(found), "%s\"%s\"", i ? ", " : "", id);
    }
    error_set(err, ERR_VALUE, "%s: set \"region\" to one of %s", mpcdi->name, found);
    return -1;
}

bool mpcdi_parse_warp(const char *name, struct bytes file, const struct warp_options *options,
                      struct imported_warp *out, struct error *err)
{
    struct mpcdi mpcdi;
    int index = mpcdi_init(&mpcdi, name, file, err) ? choose_region(&mpcdi, options, err) : -1;
    bool ok = index >= 0 && mpcdi_read_region(&mpcdi, index, options, out, err);
    mpcdi_finish(&mpcdi);
    return ok;
}
