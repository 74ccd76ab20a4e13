#include "vissys/commands/state_options.h"

#include <stdlib.h>

#include "vissys/base/memory.h"
#include "vissys/commands/command.h"
#include "vissys/config/scene/read_position.h"

static bool parse_eye(const char *text, struct vec3 *out_eye_m, struct error *err)
{
    char *list = string_format("[%s]", text);
    cJSON *json = json_parse("--eye", list, err);
    if (json)
        *out_eye_m = json_vec3(json_root(json, "--eye", err), *out_eye_m, -1000, 1000);
    cJSON_Delete(json);
    free(list);
    return err->code == ERR_NONE;
}

bool state_from_options(const struct state_options *options, const struct rig *rig,
                        struct world_state *out_state, struct error *err)
{
    rig_state_at(rig, options->time_s, out_state);
    int pattern = PATTERN_NONE, mode = (int)out_state->reprojection;
    if (options->pose)
        out_state->vehicle = (struct motion){0};
    bool ok = command_choice("pattern", options->pattern, PATTERN_WORDS, &pattern, err) &&
              command_choice("mode", options->mode, REPROJECTION_WORDS, &mode, err) &&
              (!options->eye || parse_eye(options->eye, &out_state->eye_m, err)) &&
              (!options->pose || site_parse_pose(&rig->scene->site, options->pose_option, options->pose,
                                                 &out_state->vehicle.pose, err));
    out_state->pattern = (enum pattern)pattern;
    out_state->reprojection = (enum reprojection_mode)mode;
    return ok;
}
