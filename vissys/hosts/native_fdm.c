#include "vissys/hosts/native_fdm.h"

#include "vissys/hosts/wire.h"

enum { SIZE_24 = 408, SIZE_25 = 552, MOST_STRIDES = 12, MOST_LATE_IN_A_ROW = 8 };

/* Weighs a turn against a move. */
static const double LEVER_M = 100.0;

static bool check_size(struct tally *tally, const struct wire_in *in, size_t size)
{
    if (size < 4)
        return tally_reject(tally, REJECT_SHORT, "a datagram of %zu bytes is too short for native-fdm", size);
    uint32_t version = wire_u32(in, 0);
    if (version != 24 && version != 25) {
        uint32_t swapped = __builtin_bswap32(version);
        bool little = swapped > 0 && swapped < 100 && in->bytes[0] != 1;
        return tally_reject(tally, REJECT_VERSION,
                            "found native-fdm version %u%s, expected 24 or 25, big-endian",
                            little ? swapped : version, little ? " little-endian" : "");
    }
    size_t expected = version == 24 ? SIZE_24 : SIZE_25;
    return size == expected ||
           tally_reject(tally, size < expected ? REJECT_SHORT : REJECT_OVERSIZED,
                        "found %zu bytes, expected %zu for native-fdm version %u", size, expected, version);
}

/* Senders leave the other fields empty, or fill them in units of their own. */
static bool read_pose(struct tally *tally, struct wire_in *in, struct pose *out_pose)
{
    struct geodetic place = {wire_f64(in, 16), wire_f64(in, 8), wire_f64(in, 24)};
    struct angles attitude = {wire_f32(in, 44), wire_f32(in, 40), wire_f32(in, 36)};
    if (in->not_finite)
        return tally_reject(tally, REJECT_NOT_FINITE, "a native-fdm pose holds a number that is not finite");
    if (fabs(place.lat_rad) > M_PI_2 || fabs(place.lon_rad) > 2 * M_PI || place.alt_m < -1e5 ||
        place.alt_m > 1e8)
        return tally_reject(tally, REJECT_VALUE,
                            "found latitude %g, longitude %g and altitude %g, expected radians and metres",
                            place.lat_rad, place.lon_rad, place.alt_m);
    *out_pose = pose_from_geodetic(place, attitude);
    return true;
}

static double overlap(struct motion a, struct motion b)
{
    return vec3_dot(a.velocity_m_s, b.velocity_m_s) +
           LEVER_M * LEVER_M * vec3_dot(a.turn_rad_s, b.turn_rad_s);
}

/* Whether a step is so many strides, to within a share of one. */
static bool spans(struct motion step, struct motion stride, double strides, double share)
{
    struct motion rest = {.velocity_m_s = vec3_along(step.velocity_m_s, stride.velocity_m_s, -strides),
                          .turn_rad_s = vec3_along(step.turn_rad_s, stride.turn_rad_s, -strides)};
    return overlap(rest, rest) < share * share * overlap(stride, stride);
}

/* Records carry no number, but steady motion numbers them: after a lost one the step is twice as long, and
 * one that was overtaken lies behind. */
static int count_strides(const struct native_fdm *fdm, struct pose pose)
{
    if (!fdm->steady || fdm->late_in_a_row >= MOST_LATE_IN_A_ROW)
        return 1;
    struct motion step = motion_between(fdm->stride.pose, pose, 1.0);
    double strides = round(overlap(step, fdm->stride) / overlap(fdm->stride, fdm->stride));
    return strides != 0 && fabs(strides) <= MOST_STRIDES && spans(step, fdm->stride, strides, 0.3)
               ? (int)strides
               : 1;
}

static void take_pose(struct native_fdm *fdm, struct pose pose, int strides, int64_t arrival_ns)
{
    struct motion stride = motion_between(fdm->stride.pose, pose, strides);
    fdm->steady = spans(stride, fdm->stride, 1.0, 0.15);
    fdm->stride = (struct motion){pose, stride.velocity_m_s, stride.turn_rad_s};
    fdm->late_in_a_row = 0;

    struct body *body = &fdm->situation->bodies[OWNSHIP];
    fdm->situation->body_count = 1;
    body->exists = true;
    body->parent = NO_BODY;
    body->arrival_ns = arrival_ns;
    track_add(
        &body->track, pose,
        (struct moment){cadence_due_ns(&fdm->cadence, arrival_ns, strides, 0.0), arrival_ns, fdm->reach_s});
}

bool native_fdm_receive(struct native_fdm *fdm, const uint8_t *data, size_t size, int64_t arrival_ns)
{
    struct wire_in in = {.bytes = data, .big_endian = true};
    struct pose pose = {0};
    if (!check_size(fdm->tally, &in, size) || !read_pose(fdm->tally, &in, &pose))
        return false;
    int strides = count_strides(fdm, pose);
    if (strides > 0) {
        take_pose(fdm, pose, strides, arrival_ns);
    } else {
        fdm->late_in_a_row++;
        fdm->tally->late++;
    }
    fdm->situation->heard_ns = arrival_ns;
    return true;
}
