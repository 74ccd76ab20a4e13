/* What shading needs to know of the ground's shape, as one mipmapped texture over the posts: the smooth
 * normal (red and green), the share of the light that is not shadowed (blue), and how far the place stands
 * above its surroundings, or under water how deep it lies (alpha). */
#pragma once

#include "terrain/surface/surface.h"
#include "vissys/gl/gl.h"

struct relief_map {
    const struct terrain *terrain;
    GLuint texture;
    int stride; /* posts a texel: above 1 only for very large terrains */
    int columns, rows;
    struct vec3 light; /* that it was made for, rounded */
};

void relief_map_init(struct relief_map *map, const struct terrain *terrain);
void relief_map_finish(struct relief_map *map);

/* Redraws the map if the light has moved by about a quarter of a degree. */
void relief_map_light(struct relief_map *map, struct vec3 light_ecef);
