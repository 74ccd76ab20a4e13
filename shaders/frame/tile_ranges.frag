// The least and the greatest inverse range of each tile: first along its rows, and then up its column of results.
// variant: ALONG_ROWS
// variant:
uniform usampler2D u_source; // the bits of floats
uniform ivec2 u_image_px;
uniform int u_tile_px;
uniform int u_first_row; // of the target, which holds all channels' tiles

out uvec2 o_furthest_nearest;

void main()
{
    ivec2 place = ivec2(gl_FragCoord.xy) - ivec2(0, u_first_row);
#ifdef ALONG_ROWS
    ivec2 first = ivec2(place.x * u_tile_px, place.y);
    ivec2 stride = ivec2(1, 0);
    int count = min(u_tile_px, u_image_px.x - first.x);
#else
    ivec2 first = ivec2(place.x, place.y * u_tile_px);
    ivec2 stride = ivec2(0, 1);
    int count = min(u_tile_px, u_image_px.y - first.y);
#endif
    float furthest = 1e30;
    float nearest = 0.0;
    for (int i = 0; i < count; i++) {
        uvec4 texel = texelFetch(u_source, first + i * stride, 0);
#ifdef ALONG_ROWS
        vec2 bounds = uintBitsToFloat(texel.rr);
#else
        vec2 bounds = uintBitsToFloat(texel.rg);
#endif
        furthest = min(furthest, bounds.x);
        nearest = max(nearest, bounds.y);
    }
    o_furthest_nearest = floatBitsToUint(vec2(furthest, nearest));
}
