/* Seeded noise from arithmetic alone, so that every machine makes the same. */
#pragma once

#include <stdint.h>

static inline uint32_t noise_hash(uint32_t x, uint32_t y, uint32_t seed)
{
    uint32_t hash = x * 0x9e3779b1u ^ y * 0x85ebca77u ^ seed * 0xc2b2ae3du;
    hash = (hash ^ hash >> 15) * 0x2c1b3c6du;
    hash = (hash ^ hash >> 13) * 0x297a2d39u;
    return hash ^ hash >> 16;
}

/* 0 to 1. */
static inline float noise_share(int x, int y, uint32_t seed)
{
    return (float)(noise_hash((uint32_t)x, (uint32_t)y, seed) >> 8) * 0x1p-24f;
}

/* Gradient noise (Perlin 1985), about -1 to 1. It repeats after `period`, a power of two. */
float noise_at(float x, float y, int period, uint32_t seed);

/* Octaves of it, each twice as fine and `gain` times as strong. */
float noise_fractal(float x, float y, int period, int octaves, float gain, uint32_t seed);
