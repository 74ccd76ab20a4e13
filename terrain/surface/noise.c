#include "terrain/surface/noise.h"

static float ramp(int column, int row, float x, float y, int period, uint32_t seed)
{
    uint32_t hash = noise_hash((uint32_t)(column & (period - 1)), (uint32_t)(row & (period - 1)), seed);
    return ((float)(hash & 0xffff) - 32767.5f) * 0x1p-14f * x +
           ((float)(hash >> 16) - 32767.5f) * 0x1p-14f * y;
}

float noise_at(float x, float y, int period, uint32_t seed)
{
    int column = (int)x - (x < 0), row = (int)y - (y < 0);
    x -= (float)column;
    y -= (float)row;
    float across = x * x * (3 - 2 * x), up = y * y * (3 - 2 * y);
    float a = ramp(column, row, x, y, period, seed), b = ramp(column + 1, row, x - 1, y, period, seed);
    float c = ramp(column, row + 1, x, y - 1, period, seed),
          d = ramp(column + 1, row + 1, x - 1, y - 1, period, seed);
    return a + (b - a) * across + (c - a + (a - b - c + d) * across) * up;
}

float noise_fractal(float x, float y, int period, int octaves, float gain, uint32_t seed)
{
    float sum = 0, strength = 1;
    for (int octave = 0; octave < octaves; octave++) {
        float scale = (float)(1 << octave);
        sum += strength * noise_at(x * scale + 0.37f * (float)octave, y * scale + 0.61f * (float)octave,
                                   period << octave, seed + (uint32_t)octave);
        strength *= gain;
    }
    return sum;
}
