/* Positions and poses as users write them. */
#pragma once

#include "vissys/base/json.h"
#include "vissys/base/pose.h"
#include "vissys/world/path.h"
#include "vissys/world/site.h"

/* For json_object(), which is the caller's to run. */
#define POSITION_KEYS "lat lon alt agl east north up"
#define POSE_KEYS POSITION_KEYS " heading pitch roll"

/* lat and lon with alt or agl; or east and north with up or agl. */
struct geodetic site_read_position(const struct site *site, struct json object);
struct pose site_read_pose(const struct site *site, struct json object);

/* From "lat=42.5,lon=1.5,alt=3000" to an object for the readers above. `name` goes into messages. */
cJSON *site_parse_pairs(const char *name, const char *text, struct error *err);
bool site_parse_pose(const struct site *site, const char *name, const char *text, struct pose *out_pose,
                     struct error *err);

/* A list of poses, each with a `time`. Release keys with free(). */
struct path path_read(const struct site *site, struct json list);
