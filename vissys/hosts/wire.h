/* Numbers as bytes, in either order and at any alignment. Callers see to it that the offsets are in range. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct wire_in {
    const uint8_t *bytes;
    bool big_endian;
    bool not_finite; /* set once a NaN or an infinity has been read, which reads as 0 */
};

struct wire_out {
    uint8_t *bytes;
    bool big_endian;
};

static inline uint64_t wire_unsigned(const struct wire_in *in, int offset, int size)
{
    uint64_t value = 0;
    for (int i = 0; i < size; i++)
        value = value << 8 | in->bytes[offset + (in->big_endian ? i : size - 1 - i)];
    return value;
}

static inline uint16_t wire_u16(const struct wire_in *in, int offset)
{
    return (uint16_t)wire_unsigned(in, offset, 2);
}

static inline uint32_t wire_u32(const struct wire_in *in, int offset)
{
    return (uint32_t)wire_unsigned(in, offset, 4);
}

/* Bit 0 is the least significant. */
static inline int wire_bits(const struct wire_in *in, int offset, int first, int count)
{
    return in->bytes[offset] >> first & ((1 << count) - 1);
}

static inline bool wire_flag(const struct wire_in *in, int offset, int bit)
{
    return wire_bits(in, offset, bit, 1);
}

static inline double wire_finite(struct wire_in *in, double value)
{
    in->not_finite |= !isfinite(value);
    return isfinite(value) ? value : 0.0;
}

static inline double wire_f32(struct wire_in *in, int offset)
{
    uint32_t bits = wire_u32(in, offset);
    float value;
    memcpy(&value, &bits, sizeof value);
    return wire_finite(in, value);
}

static inline double wire_f64(struct wire_in *in, int offset)
{
    uint64_t bits = wire_unsigned(in, offset, 8);
    double value;
    memcpy(&value, &bits, sizeof value);
    return wire_finite(in, value);
}

static inline void wire_put(struct wire_out out, int offset, int size, uint64_t value)
{
    for (int i = 0; i < size; i++, value >>= 8)
        out.bytes[offset + (out.big_endian ? size - 1 - i : i)] = (uint8_t)value;
}

/* Into bits that are still 0. */
static inline void wire_put_bits(struct wire_out out, int offset, int first, unsigned value)
{
    out.bytes[offset] |= (uint8_t)(value << first);
}

static inline void wire_put_f32(struct wire_out out, int offset, double value)
{
    float narrow = (float)value;
    uint32_t bits;
    memcpy(&bits, &narrow, sizeof bits);
    wire_put(out, offset, 4, bits);
}

static inline void wire_put_f64(struct wire_out out, int offset, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    wire_put(out, offset, 8, bits);
}
