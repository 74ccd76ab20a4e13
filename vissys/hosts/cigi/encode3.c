#include "vissys/hosts/cigi/encode3.h"

#include "vissys/hosts/wire.h"

struct header {
    uint8_t id, size;
};

static const struct header START_OF_FRAME_3_0 = {101, 16}, START_OF_FRAME_3_2 = {101, 24};

/* Basic, and extended. */
static const struct header RESPONSES[][2] = {
    [CIGI_HEIGHT_RESPONSE] = {{102, 16}, {103, 40}},
    [CIGI_LOS_RESPONSE] = {{104, 16}, {105, 56}},
};

static bool is_since_3_2(const struct cigi3_encoder *encoder)
{
    return encoder->format.minor_version >= 2;
}

static struct wire_out add_packet(struct cigi3_encoder *encoder, struct header header)
{
    struct wire_out out = {encoder->message + encoder->size, encoder->format.big_endian};
    memset(out.bytes, 0, header.size);
    out.bytes[0] = header.id;
    out.bytes[1] = header.size;
    encoder->size += header.size;
    return out;
}

struct cigi3_encoder cigi3_encode_start(struct cigi_format format, const struct cigi_start_of_frame *start,
                                        uint8_t out_message[CIGI_MAX_MESSAGE])
{
    struct cigi3_encoder encoder = {.format = format, .message = out_message};
    struct wire_out out =
        add_packet(&encoder, is_since_3_2(&encoder) ? START_OF_FRAME_3_2 : START_OF_FRAME_3_0);
    out.bytes[2] = (uint8_t)format.major_version;
    out.bytes[3] = (uint8_t)start->database;
    wire_put_bits(out, 5, 0, start->mode);
    wire_put_bits(out, 5, 2, true); /* the timestamp is valid */
    wire_put_bits(out, 5, 4, (unsigned)format.minor_version);
    wire_put(out, 6, 2, 0x8000);
    wire_put(out, 8, 4, start->frame);
    wire_put(out, 12, 4, start->timestamp_ticks);
    if (is_since_3_2(&encoder))
        wire_put(out, 16, 4, start->host_frame);
    return encoder;
}

static void put_surface(struct wire_out out, int offset, const struct cigi_surface *surface)
{
    wire_put(out, offset, 4, surface->material);
    wire_put_f32(out, offset + 4, deg_from_rad(surface->normal_azimuth_rad));
    wire_put_f32(out, offset + 8, deg_from_rad(surface->normal_elevation_rad));
}

static void put_height(struct wire_out out, const struct cigi_height_response *height, bool extended)
{
    wire_put_bits(out, 4, 0, height->valid);
    if (!extended) {
        wire_put_bits(out, 4, 1, height->is_hot);
        wire_put_f64(out, 8, height->is_hot ? height->hot_m : height->hat_m);
        return;
    }
    wire_put_f64(out, 8, height->hat_m);
    wire_put_f64(out, 16, height->hot_m);
    put_surface(out, 24, &height->surface);
}

static uint8_t byte_from_share(double share)
{
    return (uint8_t)lround(255.0 * clamp(share, 0.0, 1.0));
}

static void put_los(struct wire_out out, const struct cigi_los_response *los, bool extended, bool since_3_2)
{
    wire_put_bits(out, 4, 0, los->valid);
    out.bytes[5] = 1; /* the count of responses to this request */
    if (los->entity_id != CIGI_NO_ID) {
        wire_put_bits(out, 4, 1, true);
        wire_put(out, 6, 2, (uint64_t)los->entity_id);
    }
    wire_put_f64(out, 8, los->range_m);
    if (!extended) {
        wire_put_bits(out, 4, 2, los->visible);
        return;
    }
    wire_put_bits(out, 4, 2, los->valid); /* of the range */
    wire_put_bits(out, 4, 3, los->visible);
    if (!since_3_2)
        wire_put_bits(out, 4, 4, los->in_entity_axes);
    wire_put_f64(out, 16, los->point.x);
    wire_put_f64(out, 24, los->point.y);
    wire_put_f64(out, 32, los->point.z);
    out.bytes[40] = byte_from_share(los->colour.x);
    out.bytes[41] = byte_from_share(los->colour.y);
    out.bytes[42] = byte_from_share(los->colour.z);
    out.bytes[43] = byte_from_share(los->valid); /* alpha: all that is hit is opaque */
    put_surface(out, 44, &los->surface);
}

bool cigi3_encode_response(struct cigi3_encoder *encoder, const struct cigi_response *response)
{
    struct header header = RESPONSES[response->kind][response->extended];
    if (encoder->size + header.size > CIGI_MAX_MESSAGE)
        return false;
    struct wire_out out = add_packet(encoder, header);
    wire_put(out, 2, 2, response->id);
    if (is_since_3_2(encoder))
        wire_put_bits(out, 4, 4, response->host_frame & 0xf);
    switch (response->kind) {
    case CIGI_HEIGHT_RESPONSE: put_height(out, &response->height, response->extended); break;
    case CIGI_LOS_RESPONSE: put_los(out, &response->los, response->extended, is_since_3_2(encoder)); break;
    }
    return true;
}
