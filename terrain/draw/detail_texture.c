#include "terrain/draw/detail_texture.h"

#include <stdlib.h>

#include "terrain/surface/noise.h"
#include "vissys/base/memory.h"

enum { SIDE = 512, CROWN_TEXELS = 8, CROWNS = SIDE / CROWN_TEXELS };

/* Folded noise has creases, as weathered rock has. */
static float crag_at(float u, float v)
{
    float height = 0;
    for (int period = 16; period <= 128; period *= 2)
        height -=
            fabsf(noise_at(u * (float)period + 0.3f, v * (float)period + 0.7f, period, (uint32_t)period)) *
            SIDE / (float)period;
    return height;
}

static void plant_crowns(uint8_t (*texels)[SIDE][4])
{
    for (int tree = 0; tree < CROWNS * CROWNS; tree++) {
        int column = tree % CROWNS, row = tree / CROWNS;
        float x = ((float)column + noise_share(tree, 0, 1)) * CROWN_TEXELS,
              y = ((float)row + noise_share(tree, 1, 1)) * CROWN_TEXELS;
        float radius = CROWN_TEXELS * (0.5f + 0.35f * noise_share(tree, 2, 1)),
              height = 150 + 105 * noise_share(tree, 3, 1);
        for (int j = (int)y - CROWN_TEXELS; j <= (int)y + CROWN_TEXELS; j++)
            for (int i = (int)x - CROWN_TEXELS; i <= (int)x + CROWN_TEXELS; i++) {
                float dx = (float)i - x, dy = (float)j - y,
                      top = height * (1 - (dx * dx + dy * dy) / (radius * radius));
                uint8_t *crown = &texels[j & (SIDE - 1)][i & (SIDE - 1)][3];
                *crown = top > (float)*crown ? (uint8_t)top : *crown;
            }
    }
}

GLuint detail_texture_create(void)
{
    float(*crags)[SIDE] = allocate(SIDE, sizeof *crags);
    uint8_t(*texels)[SIDE][4] = allocate(SIDE, sizeof *texels);
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++)
            crags[y][x] = crag_at((float)x / SIDE, (float)y / SIDE);
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            float mottle = noise_fractal((float)x * 4 / SIDE, (float)y * 4 / SIDE, 4, 6, 0.75f, 7) +
                           0.5f * (noise_share(x, y, 5) - 0.5f);
            texels[y][x][0] = (uint8_t)clamp(
                128 + 18 * (crags[y][(x + SIDE - 1) % SIDE] - crags[y][(x + 1) % SIDE]), 0, 255);
            texels[y][x][1] = (uint8_t)clamp(
                128 + 18 * (crags[(y + SIDE - 1) % SIDE][x] - crags[(y + 1) % SIDE][x]), 0, 255);
            texels[y][x][2] = (uint8_t)clamp(128 + 80 * mottle, 0, 255);
        }
    plant_crowns(texels);
    GLuint texture = gl_texture_create_mipmapped(GL_RGBA8, SIDE, SIDE, GL_REPEAT);
    gl_texture_fill_mipmapped(texture, SIDE, SIDE, texels);
    free(texels);
    free(crags);
    return texture;
}
