/* Other people's warps. Whatever the format, they become our mesh and maps. */
#pragma once

#include "channels/geometry/channel.h"

#define WARP_FORMAT_WORDS "auto mpcdi pfm bourke csv obj"
enum warp_format { FORMAT_AUTO, FORMAT_MPCDI, FORMAT_PFM, FORMAT_BOURKE, FORMAT_CSV, FORMAT_OBJ };

/* Producers of PFM warps disagree on these, and the files do not say. */
#define WARP_MEANING_WORDS "auto lookup position offset"
enum warp_meaning {
    MEANING_AUTO,
    MEANING_LOOKUP,   /* the grid is the projector's, and a value says where to sample the view */
    MEANING_POSITION, /* the grid is the view's, and a value says where it lands on the projector */
    MEANING_OFFSET,   /* the same, counted from the node's own place */
};
#define FIRST_ROW_WORDS "auto top bottom"
enum first_row { FIRST_ROW_AUTO, FIRST_ROW_TOP, FIRST_ROW_BOTTOM };
#define STEREO_HALF_WORDS "auto whole left right"
enum stereo_half { HALF_AUTO, HALF_WHOLE, HALF_LEFT, HALF_RIGHT };
#define NODE_PLACE_WORDS "corners centers"

enum { WARP_FILE_MAX_MEBIBYTES = 1024, WARP_MAX_NODES = 1 << 24 };

struct warp_options {
    enum warp_format format;
    const char *region,
        *channel_name; /* MPCDI: without a region, the only one, or else the channel's namesake */
    enum warp_meaning meaning;
    enum first_row first_row;
    enum stereo_half half;
    bool centred; /* nodes stand at cells' centres, not from corner to corner */
};

struct imported_warp {
    struct warp warp;
    struct float_map alpha, beta;
    bool has_frustum;
    struct frustum frustum;
    struct angles angles;
    struct warp_options chosen; /* with the guesses made */
    char guess[200];            /* in words; empty if there was none to make */
};

/* Leaves nothing to release on failure. */
bool warp_file_parse(const char *name, struct bytes file, const struct warp_options *options,
                     struct imported_warp *out, struct error *err);
bool warp_file_load(const char *path, const struct warp_options *options, struct imported_warp *out,
                    struct error *err);
void imported_warp_finish(struct imported_warp *imported);
