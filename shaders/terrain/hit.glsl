// What range.frag keeps of a ray, in one word: the bits of its inverse range, of which the lowest make way
// for the height at which it passed over a crest on its way.
struct Hit {
    float inverse_range; // one over the range: 0 for sky, negative on a level surface
    float miss_px;  // it stops counting at about 1
};

uint pack_hit(Hit hit)
{
    return floatBitsToUint(hit.inverse_range) & ~15u | uint(int(clamp(hit.miss_px, 0.0, 1.0) * 15.0));
}

Hit hit_at(usampler2D hits, ivec2 pixel)
{
    uint word = texelFetch(hits, pixel, 0).r;
    return Hit(uintBitsToFloat(word & ~15u), (float(int(word & 15u)) + 0.5) * (1.0 / 15.0));
}
