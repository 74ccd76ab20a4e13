/* What the parts of the CIGI session share. */
#pragma once

#include "vissys/hosts/cadence.h"
#include "vissys/hosts/cigi.h"
#include "vissys/hosts/wire.h"

enum { CIGI_IDS = 65536 };
enum cigi_mode { CIGI_STANDBY, CIGI_OPERATE, CIGI_DEBUG };
enum cigi_clamp { CLAMP_NONE, CLAMP_UPRIGHT, CLAMP_CONFORMAL };

/* A body in the host's own terms. */
struct placement {
    struct vec3 at; /* latitude and longitude in degrees, and altitude; a child's X, Y and Z */
    struct angles attitude;
    enum cigi_clamp clamp;
    bool has_rates, body_rates;
    struct vec3 speed_m_s;
    struct angles turn_per_s;
    bool changed; /* by the message being read */
    int64_t time_ns;
};

/* A view or a group, as View Control leaves it. */
struct mounting {
    bool controlled;
    struct vec3 offset_m;
    struct angles turn;
};

/* A point of a request: geodetic as in a placement, or X, Y and Z on an entity. */
struct spot {
    struct vec3 at;
    int entity; /* an ID, or -1 */
};

enum question_kind { ASK_HAT, ASK_HOT, ASK_SEGMENT, ASK_VECTOR };

struct question {
    enum question_kind kind;
    uint16_t id;
    bool extended, wants_entity_axes;
    bool impossible; /* it names no place, and is answered "not valid" */
    int period_frames;
    uint32_t due_frame;
    struct spot from, to;
    struct angles bearing;
    double min_range_m, max_range_m;
    float min_alpha;
};

struct answer {
    enum question_kind kind;
    uint16_t id;
    bool extended, valid, visible, in_entity_axes;
    uint32_t host_frame, material;
    int entity; /* that was hit, or -1 */
    double above_m, height_m, range_m;
    struct vec3 point, normal_enu, colour;
};

/* Everything that a reset clears. */
struct cigi_memory {
    uint16_t index_of[CIGI_IDS]; /* in the situation's bodies; 0 too for an ID that is not in use */
    struct placement placements[SITUATION_MAX_BODIES];
    struct mounting group, views[DISPLAY_MAX_CHANNELS];
    int carrier_id;
    int edges_given[DISPLAY_MAX_CHANNELS];
    struct frustum edges[DISPLAY_MAX_CHANNELS];
    int asked_count, periodic_count, answer_count;
};

struct cigi {
    struct situation *situation;
    struct tally *tally;
    const struct terrain *terrain;
    const struct scenery *scenery;

    bool big_endian;
    int minor_version;
    enum cigi_mode mode;
    int database, wanted_database;
    uint32_t frame, host_frame, host_ticks;
    struct cadence cadence;
    struct moment moment; /* of the newest message */

    /* Messages in the order in which they were sent, so that an overtaken one undoes nothing. */
    int64_t newest_serial, serial;
    int64_t entity_serials[CIGI_IDS], packet_serials[UINT8_MAX];

    struct cigi_memory memory;
    struct question asked[CIGI_MAX_MESSAGE / 32], periodic[CIGI_MAX_PERIODIC];
    struct answer answers[CIGI_MAX_ANSWERS];
    struct world_state targets; /* for lines of sight */
    bool targets_current;
};

/* CIGI's axes are forward, right and down; ours are right, forward and up. It is its own inverse, and also
 * takes north, east and down to east, north and up. */
static inline struct vec3 swap_axes(struct vec3 a)
{
    return vec3(a.y, a.x, -a.z);
}

static inline struct geodetic geodetic_from_degrees(struct vec3 at)
{
    return (struct geodetic){rad_from_deg(at.x), rad_from_deg(at.y), at.z};
}

/* Roll, pitch and yaw, in degrees on the wire. */
static inline struct angles cigi_read_angles(struct wire_in *in, int offset)
{
    return (struct angles){rad_from_deg(wire_f32(in, offset + 8)), rad_from_deg(wire_f32(in, offset + 4)),
                           rad_from_deg(wire_f32(in, offset))};
}

/* cigi_entities.c */
int cigi_find_body(const struct cigi *cigi, int id); /* NO_BODY for a stranger */
bool cigi_read_point(struct cigi *cigi, struct wire_in *in, int offset, bool geodetic,
                     struct vec3 *out_point);
void cigi_entity_control(struct cigi *cigi, struct wire_in *in);
void cigi_clamped_entity_control(struct cigi *cigi, struct wire_in *in);
void cigi_rate_control(struct cigi *cigi, struct wire_in *in);
void cigi_move_bodies(struct cigi *cigi); /* after each message */

/* cigi_surroundings.c */
void cigi_celestial_control(struct cigi *cigi, struct wire_in *in);
void cigi_atmosphere_control(struct cigi *cigi, struct wire_in *in);
void cigi_weather_control(struct cigi *cigi, struct wire_in *in);
void cigi_view_control(struct cigi *cigi, struct wire_in *in);
void cigi_view_definition(struct cigi *cigi, struct wire_in *in);
void cigi_mount_rig(struct cigi *cigi); /* after each message */

/* cigi_requests.c */
void cigi_height_request(struct cigi *cigi, struct wire_in *in);
void cigi_segment_request(struct cigi *cigi, struct wire_in *in);
void cigi_vector_request(struct cigi *cigi, struct wire_in *in);
void cigi_answer_asked(struct cigi *cigi); /* after each message */
void cigi_answer_periodic(struct cigi *cigi);
void cigi_drop_requests_on(struct cigi *cigi, int entity_id);
size_t cigi_write_answers(struct cigi *cigi, struct wire_out out, size_t room);

/* cigi_answers.c */
struct answer cigi_answer(struct cigi *cigi, const struct question *question);
