// What range.frag keeps of a ray, in one word: the bits of its inverse range, of which the lowest four make way
// for the height at which it passed over a crest.
struct Hit {
    float inverse_range; // 0 for sky, and negative on a level surface: the water, or the plain past the map
    float miss_px;       // it stops counting at about 1
};

const uint MISS_MASK = 15u;
const float NEAREST_HIT_M = 0.05; // where an eye under the surface meets it

uint pack_hit(Hit hit)
{
    uint miss = uint(int(clamp(hit.miss_px, 0.0, 1.0) * float(MISS_MASK)));
    return floatBitsToUint(hit.inverse_range) & ~MISS_MASK | miss;
}

Hit hit_at(usampler2D hits, ivec2 pixel)
{
    uint word = texelFetch(hits, pixel, 0).r;
    float miss_px = (float(int(word & MISS_MASK)) + 0.5) * (1.0 / float(MISS_MASK));
    return Hit(uintBitsToFloat(word & ~MISS_MASK), miss_px);
}
