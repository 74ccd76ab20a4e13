#include "channels/files/warp_file.h"

#include <stdlib.h>
#include <string.h>

#include "channels/files/obj.h"
#include "channels/files/warp_formats.h"

static enum warp_format detect(const char *name, struct bytes file)
{
    if (path_ends_with(name, ".mpcdi") || path_ends_with(name, ".xml") ||
        (file.size >= 2 && memcmp(file.data, "PK", 2) == 0))
        return FORMAT_MPCDI;
    if (path_ends_with(name, ".pfm") || (file.size >= 2 && memcmp(file.data, "PF", 2) == 0))
        return FORMAT_PFM;
    if (path_ends_with(name, ".data") || path_ends_with(name, ".map"))
        return FORMAT_BOURKE;
    return path_ends_with(name, ".obj")   ? FORMAT_OBJ
           : path_ends_with(name, ".csv") ? FORMAT_CSV
                                          : FORMAT_AUTO;
}

static bool parse(const char *name, struct bytes file, const struct warp_options *options,
                  struct imported_warp *out, struct error *err)
{
    switch (options->format ? options->format : detect(name, file)) {
    case FORMAT_MPCDI: return mpcdi_parse_warp(name, file, options, out, err);
    case FORMAT_PFM:
        return pfm_parse_warp(name, file, options, (struct pfm_reading){.smooth = true}, out, err);
    case FORMAT_BOURKE: return bourke_parse(name, file, &out->warp, err);
    case FORMAT_CSV: return domeprojection_parse_warp(name, file, &out->warp, err);
    case FORMAT_OBJ: return obj_parse_warp(name, file, &out->warp, err);
    case FORMAT_AUTO: break;
    }
    return fail(err, ERR_VALUE,
                "%s: cannot tell its format; set \"format\" to mpcdi, pfm, bourke, csv or obj", name);
}

bool warp_file_parse(const char *name, struct bytes file, const struct warp_options *options,
                     struct imported_warp *out, struct error *err)
{
    *out = (struct imported_warp){0};
    bool ok = parse(name, file, options, out, err) &&
              (out->warp.kind == WARP_NONE || out->warp.triangle_count > 0 ||
               fail(err, ERR_VALUE, "%s: every node is a hole, so nothing would be lit", name));
    if (!ok)
        imported_warp_finish(out);
    return ok;
}

bool warp_file_load(const char *path, const struct warp_options *options, struct imported_warp *out,
                    struct error *err)
{
    struct bytes file = {0};
    bool ok = file_read(path, WARP_FILE_MAX_MEBIBYTES * MEBIBYTE, &file, err) &&
              warp_file_parse(path, file, options, out, err);
    free(file.data);
    return ok;
}

void imported_warp_finish(struct imported_warp *imported)
{
    warp_finish(&imported->warp);
    float_map_finish(&imported->alpha);
    float_map_finish(&imported->beta);
}
