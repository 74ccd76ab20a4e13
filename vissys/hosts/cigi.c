/* Messages: their framing, their order, and the handshakes of IG Control and Start of Frame. */
#include <stdlib.h>
#include <sys/param.h>

#include "vissys/base/clock.h"
#include "vissys/base/log.h"
#include "vissys/base/memory.h"
#include "vissys/hosts/cigi_session.h"

enum { IG_CONTROL = 1, LAST_HOST_PACKET = 35, START_OF_FRAME = 101, TICK_NS = 10000 };

/* A message from behind the newest was overtaken, unless it is too far behind or too long after: then the
 * host has started again. */
enum { MOST_FRAMES_LATE = 256 };
static const int64_t LATEST_NS = 100 * NS_PER_MS;

static const struct packet_kind {
    const char *name;
    void (*read)(struct cigi *cigi, struct wire_in *in);
    int size;
    int floats_at, floats, doubles_at, doubles; /* how many lie in a row, and where */
    bool global;                                /* a newer one of its kind replaces it wholly */
} KINDS[LAST_HOST_PACKET + 1] = {
    [2] = {"Entity Control", cigi_entity_control, 48, 12, 3, 24, 3, false},
    [3] = {"Conformal Clamped Entity Control", cigi_clamped_entity_control, 24, 4, 1, 8, 2, false},
    [8] = {"Rate Control", cigi_rate_control, 32, 8, 6, 0, 0, false},
    [9] = {"Celestial Sphere Control", cigi_celestial_control, 16, 12, 1, 0, 0, true},
    [10] = {"Atmosphere Control", cigi_atmosphere_control, 32, 4, 6, 0, 0, true},
    [12] = {"Weather Control", cigi_weather_control, 56, 8, 12, 0, 0, false},
    [16] = {"View Control", cigi_view_control, 32, 8, 6, 0, 0, false},
    [21] = {"View Definition", cigi_view_definition, 32, 8, 6, 0, 0, false},
    [24] = {"HAT/HOT Request", cigi_height_request, 32, 0, 0, 8, 3, false},
    [25] = {"Line of Sight Segment Request", cigi_segment_request, 64, 0, 0, 8, 6, false},
    [26] = {"Line of Sight Vector Request", cigi_vector_request, 56, 8, 4, 24, 3, false},
};

struct cigi *cigi_create(struct situation *situation, struct tally *tally, double reach_s)
{
    struct cigi *cigi = allocate(1, sizeof *cigi);
    cigi->situation = situation;
    cigi->tally = tally;
    cigi->moment.reach_s = reach_s;
    cigi->minor_version = 3;
    cigi->big_endian = true;
    cigi->newest_serial = MOST_FRAMES_LATE;
    return cigi;
}

void cigi_destroy(struct cigi **cigi)
{
    free(*cigi);
    *cigi = NULL;
}

void cigi_set_world(struct cigi *cigi, const struct terrain *terrain, const struct scenery *scenery)
{
    cigi->terrain = terrain;
    cigi->scenery = scenery;
    for (int i = 0; i < cigi->situation->body_count; i++)
        cigi->memory.placements[i].changed = cigi->memory.placements[i].clamp != CLAMP_NONE;
    cigi_move_bodies(cigi);
}

static bool check_header(struct tally *tally, const uint8_t *data, size_t size)
{
    if (size < 8)
        return tally_reject(tally, REJECT_SHORT, "a datagram of %zu bytes is too short for CIGI", size);
    if (data[2] == data[3] && (data[2] == 0 || data[2] == 0xff) && data[4] == 4 && data[0] + data[1] == 24)
        return tally_reject(tally, REJECT_VERSION, "found CIGI version 4, expected version 3 (3.0 to 3.3)");
    if (data[0] != IG_CONTROL)
        return tally_reject(tally, REJECT_MALFORMED, "a message begins with packet %d, expected IG Control",
                            data[0]);
    if (data[2] != 3)
        return tally_reject(tally, REJECT_VERSION, "found CIGI version %d, expected version 3 (3.0 to 3.3)",
                            data[2]);
    if (data[1] < 16 || data[1] > size)
        return tally_reject(tally, REJECT_SHORT, "IG Control is cut short at %zu bytes", MIN(size, data[1]));
    if (size > CIGI_MAX_MESSAGE)
        return tally_reject(tally, REJECT_OVERSIZED, "found a message of %zu bytes, expected at most %d",
                            size, CIGI_MAX_MESSAGE);
    if (data[1] % 8 != 0 || !((data[6] == 0x80 && data[7] == 0) || (data[6] == 0 && data[7] == 0x80)))
        return tally_reject(
            tally, REJECT_MALFORMED,
            "IG Control has size %d and byte-swap magic %02x%02x, expected 16 or 24, and 8000", data[1],
            data[6], data[7]);
    return (data[4] & 3) <= CIGI_DEBUG ||
           tally_reject(tally, REJECT_VALUE, "IG Control asks for mode 3, expected 0, 1 or 2");
}

/* Gives the message its serial, and its time if it is the newest. False if it was overtaken. */
static bool put_in_order(struct cigi *cigi, const struct wire_in *in, int64_t arrival_ns, bool new_sender)
{
    int32_t frames = (int32_t)(wire_u32(in, 8) - cigi->host_frame);
    int32_t ticks = (int32_t)(wire_u32(in, 12) - cigi->host_ticks);
    if (!new_sender && frames < 0 && frames > -MOST_FRAMES_LATE &&
        arrival_ns - cigi->moment.arrival_ns < LATEST_NS) {
        cigi->serial = cigi->newest_serial + frames;
        return false;
    }
    frames = MAX(frames, 1);
    cigi->serial = cigi->newest_serial += frames;
    cigi->host_frame = wire_u32(in, 8);
    cigi->host_ticks = wire_u32(in, 12);
    cigi->moment.arrival_ns = arrival_ns;
    cigi->moment.time_ns = wire_flag(in, 4, 2) && ticks > 0
                               ? cadence_due_ns(&cigi->cadence, arrival_ns, ticks, seconds_from_ns(TICK_NS))
                               : cadence_due_ns(&cigi->cadence, arrival_ns, frames, 0.0);
    return true;
}

static void reset(struct cigi *cigi)
{
    uint32_t cut = situation_cut(cigi->situation);
    memset(cigi->situation, 0, offsetof(struct situation, bodies));
    memset(&cigi->memory, 0, sizeof cigi->memory);
    cigi->situation->cuts = cut + 1;
    cigi->wanted_database = 0;
    cigi->database = abs(cigi->database);
}

/* The rig's terrain goes by any number. It is always loaded, so only the acknowledgement is waited for. */
static void choose_database(struct cigi *cigi, int wanted)
{
    if (wanted > 0 && wanted != cigi->wanted_database)
        cigi->database = -wanted;
    else if (wanted <= 0)
        cigi->database = abs(cigi->database);
    cigi->wanted_database = wanted;
}

static void ig_control(struct cigi *cigi, const struct wire_in *in)
{
    enum cigi_mode mode = (enum cigi_mode)wire_bits(in, 4, 0, 2);
    cigi->big_endian = in->big_endian;
    cigi->minor_version = in->bytes[1] < 24 ? 0 : clamp_int(wire_bits(in, 4, 4, 4), 2, 3);
    if (mode == CIGI_STANDBY && cigi->mode != CIGI_STANDBY)
        reset(cigi);
    cigi->mode = mode;
    if (mode != CIGI_STANDBY)
        choose_database(cigi, (int8_t)in->bytes[3]);
}

static bool is_finite(const struct packet_kind *kind, struct wire_in in)
{
    for (int i = 0; i < kind->floats; i++)
        wire_f32(&in, kind->floats_at + 4 * i);
    for (int i = 0; i < kind->doubles; i++)
        wire_f64(&in, kind->doubles_at + 8 * i);
    return !in.not_finite;
}

static void read_packet(struct cigi *cigi, struct wire_in in)
{
    int id = in.bytes[0], size = in.bytes[1];
    const struct packet_kind *kind = id > IG_CONTROL && id <= LAST_HOST_PACKET ? &KINDS[id] : NULL;
    if (!kind) {
        tally_reject(cigi->tally, REJECT_UNKNOWN, "stepped over a packet with the unknown ID %d", id);
    } else if (!kind->read) {
        if (cigi->packet_serials[id] == 0)
            log_info("host: CIGI packet %d is not supported, and is skipped", id);
        cigi->packet_serials[id] = cigi->serial;
        cigi->tally->skipped++;
    } else if (size < kind->size) {
        tally_reject(cigi->tally, REJECT_SHORT, "%s has %d bytes, expected %d", kind->name, size, kind->size);
    } else if (!is_finite(kind, in)) {
        tally_reject(cigi->tally, REJECT_NOT_FINITE, "%s holds a number that is not finite", kind->name);
    } else if (!kind->global || cigi->serial >= cigi->packet_serials[id]) {
        cigi->packet_serials[id] = cigi->serial;
        kind->read(cigi, &in);
    }
}

static void read_packets(struct cigi *cigi, struct wire_in in, size_t left)
{
    while (left > 0) {
        size_t size = left >= 2 ? in.bytes[1] : 8;
        if (size > left || size < 8 || size % 8 != 0) {
            tally_reject(
                cigi->tally, size > left ? REJECT_SHORT : REJECT_MALFORMED,
                "packet %d has size %zu, expected a multiple of 8 within the %zu bytes that are left",
                in.bytes[0], size, left);
            return;
        }
        read_packet(cigi, in);
        in.bytes += size;
        left -= size;
    }
}

bool cigi_receive(struct cigi *cigi, const uint8_t *data, size_t size, int64_t arrival_ns, bool new_sender)
{
    if (!check_header(cigi->tally, data, size))
        return false;
    struct wire_in in = {.bytes = data, .big_endian = data[6] == 0x80};
    if (put_in_order(cigi, &in, arrival_ns, new_sender))
        ig_control(cigi, &in);
    else
        cigi->tally->late++;
    cigi->situation->heard_ns = arrival_ns;
    if (cigi->mode == CIGI_STANDBY)
        return true;

    in.bytes += data[1];
    read_packets(cigi, in, size - data[1]);
    cigi_move_bodies(cigi);
    cigi_mount_rig(cigi);
    cigi_answer_asked(cigi);
    return true;
}

void cigi_begin_frame(struct cigi *cigi, double scene_time_s)
{
    cigi->targets.time_s = scene_time_s;
    cigi_answer_periodic(cigi);
}

size_t cigi_write_frame(struct cigi *cigi, int64_t now_ns, uint8_t out[CIGI_MAX_MESSAGE])
{
    struct wire_out wire = {out, cigi->big_endian};
    uint8_t size = cigi->minor_version >= 2 ? 24 : 16;
    memset(out, 0, size);
    out[0] = START_OF_FRAME;
    out[1] = size;
    out[2] = 3;
    out[3] = (uint8_t)cigi->database;
    out[5] = (uint8_t)(cigi->mode | 1 << 2 | cigi->minor_version << 4);
    wire_put(wire, 6, 2, 0x8000);
    wire_put(wire, 8, 4, cigi->frame++);
    wire_put(wire, 12, 4, (uint64_t)(now_ns / TICK_NS));
    if (cigi->minor_version >= 2)
        wire_put(wire, 16, 4, cigi->host_frame);
    wire.bytes += size;
    return size + cigi_write_answers(cigi, wire, CIGI_MAX_MESSAGE - size);
}

struct cigi_status cigi_status(const struct cigi *cigi)
{
    struct cigi_status status = {cigi->minor_version, cigi->mode, cigi->database, 0,
                                 cigi->memory.periodic_count};
    for (int i = 0; i < cigi->situation->body_count; i++)
        status.entities += cigi->situation->bodies[i].exists;
    return status;
}
