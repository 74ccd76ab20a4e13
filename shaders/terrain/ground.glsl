// What covers the ground where there is no imagery: fields, forest, turf, rock and snow, by height and slope.
uniform sampler2D u_detail;  // see terrain/draw/detail_texture.h
uniform vec3 u_climate;      // the heights of the tree line, the snow line and the water

const float TILE = 8192.0; // all detail repeats after this many metres, which keeps its coordinates small

struct Spot {
    vec2 metres;      // along the grid's axes
    float altitude;
    vec2 tilt;        // the normal's part along them
    float prominence; // negative in hollows
    float footprint;  // of a pixel, in metres
};

struct Detail {
    vec4 broad, middle, fine; // each centred on 0
};

// Whole-number turns keep the tiling, and hide that the three are one texture.
Detail detail_at(Spot spot)
{
    float level = log2(spot.footprint * (512.0 / TILE));
    vec2 uv = (spot.metres + 0.4 * spot.altitude) / TILE;
    return Detail(textureLod(u_detail, uv, level) - 0.5, textureLod(u_detail, mat2(15, 8, -8, 15) * uv, level + 4.09) - 0.5,
                  textureLod(u_detail, mat2(320, -240, 240, 320) * uv, level + 8.64) - 0.5);
}

float ramp(float value, float width)
{
    return clamp(0.5 + value / width, 0.0, 1.0);
}

vec3 chance(ivec2 cell)
{
    uint hash = uint(cell.x & 31) * 0x9e3779b1u ^ uint(cell.y & 31) * 0x85ebca77u;
    hash = (hash ^ hash >> 15) * 0x2c1b3c6du;
    return vec3(ivec3(uvec3(hash >> 24, hash >> 16, hash >> 8) & 255u)) / 255.0;
}

// A patchwork of crops. Alpha is the hedges between them.
vec4 fields(Spot spot, Detail detail)
{
    vec2 at = mat2(32, 0, 0, 32) * spot.metres / TILE;
    vec2 wave = abs(fract(at.yx / 8.0) - 0.5);
    at += wave * wave * (3.0 - 4.0 * wave) * vec2(3.2, 5.0);
    at.x += chance(ivec2(0, floor(at.y))).x;
    vec3 farm = chance(ivec2(floor(at)));
    vec2 strips = farm.x > 0.5 ? vec2(1.0 + floor(farm.y * 3.0), 1.0) : vec2(1.0, 1.0 + floor(farm.y * 3.0));
    vec3 crop = chance(ivec2(floor(at)) + 7 * ivec2(fract(at) * strips) + 3);

    vec3 colour = mix(vec3(0.05, 0.095, 0.024), vec3(0.115, 0.15, 0.042), crop.y);
    colour = crop.x > 0.72 ? mix(vec3(0.15, 0.115, 0.07), vec3(0.27, 0.225, 0.095), crop.z) : colour;
    vec2 to_edge = (0.5 - abs(fract(at * strips) - 0.5)) * (TILE / 32.0) / strips;
    vec2 to_hedge = (0.5 - abs(fract(at) - 0.5)) * (TILE / 32.0);
    float blur = 1.5 * spot.footprint + 1.0;
    // Colours meet in their mean, so that borders do not crawl and far fields merge.
    colour = mix(vec3(0.095, 0.125, 0.038), colour, min(min(to_edge.x, to_edge.y) / blur, 1.0) * ramp(140.0 - blur, 140.0));
    float width = 3.0 + 9.0 * detail.middle.b + 5.0 * detail.middle.a;
    return vec4(colour, ramp(width - min(to_hedge.x, to_hedge.y), blur) * min(8.0 / blur, 1.0));
}

// The albedo. Also roughens the spot's tilt.
vec3 ground_cover(inout Spot spot, Detail detail)
{
    float steepness = length(spot.tilt), patches = detail.broad.b + 0.35 * detail.middle.b;
    float soft = min(spot.footprint * 0.004, 0.25); // borders blur as they shrink
    float above_trees = (spot.altitude - u_climate.x) / 700.0, above_snow = (spot.altitude - u_climate.y) / 700.0;

    vec3 turf = mix(vec3(0.068, 0.112, 0.03), vec3(0.135, 0.13, 0.055), ramp(above_trees + 1.6 * patches + spot.prominence, 1.6));
    vec4 farmland = fields(spot, detail);
    float farmed = ramp(0.085 - steepness + 0.1 * patches, 0.03 + 0.2 * soft) * ramp(-above_trees - 0.3, 0.3);
    vec3 albedo = mix(turf, farmland.rgb, farmed) * (1.0 + 0.7 * detail.middle.b + 0.9 * detail.fine.b);

    float woods = min(min(steepness, 0.3) * 1.3 - 0.25 - 0.9 * patches, -0.45 * above_trees - 0.5 * patches - 0.3 * spot.prominence);
    float forest = max(ramp(woods + 0.1 * detail.middle.a, 0.03 + soft), farmland.a * farmed);
    vec3 trees = mix(vec3(0.017, 0.036, 0.016), vec3(0.036, 0.062, 0.018), ramp(1.5 * detail.middle.b + detail.broad.r - 0.3 * above_trees - 0.3, 1.0));
    // Flat crowns look like cobbles from close by, so there they give way to scrub.
    float crowns = mix(0.55, 1.7, min(spot.footprint * 0.7, 1.0)), shrubs = min(0.2 + 14.0 * spot.footprint, 1.2);
    trees *= (1.0 + crowns * detail.middle.a + 0.6 * detail.middle.b) * max(1.0 + shrubs * detail.fine.a + 1.1 * detail.fine.b, 0.45);
    albedo = mix(albedo, trees, forest);

    float bare = steepness - 0.7 + 0.2 * clamp(above_trees, -0.4, 2.0) + 0.22 * spot.prominence + 0.3 * patches + 0.15 * detail.middle.r;
    float rock = ramp(bare + 0.06 * detail.fine.b, 0.07 + 0.4 * soft);
    vec3 stone = mix(vec3(0.09, 0.092, 0.09), vec3(0.185, 0.175, 0.155), ramp(detail.broad.a - 0.5 * spot.prominence, 1.2));
    albedo = mix(albedo, stone * (1.0 + 1.1 * detail.middle.b + 0.7 * detail.fine.b), rock);

    float drifts = above_snow - 0.9 * spot.prominence + 0.9 * patches - 2.5 * max(steepness - 0.62, 0.0) + 0.25 * detail.middle.g;
    float snow = ramp(drifts + 0.5 * soft, 0.05 + min(3.5 * soft, 0.4));
    snow *= snow; // it is so bright that a straight ramp looks like a step
    float shore = ramp(u_climate.z + 1.2 + 2.0 * patches - spot.altitude, 0.8);
    albedo = mix(mix(albedo, vec3(0.7, 0.72, 0.76), snow), vec3(0.3, 0.26, 0.18) * (1.0 + 0.5 * detail.fine.b), shore);

    float crags = rock * (1.0 - 0.8 * snow);
    spot.tilt += detail.broad.rg * (0.55 * steepness + 0.5 * crags) + detail.middle.rg * (0.08 + 0.3 * steepness + 0.6 * crags + 0.3 * forest) +
                 detail.fine.rg * (0.25 + 0.4 * crags);
    return albedo;
}
