// OpenGL ES 3.0 cannot render to floats, so a float leaves a shader as its four bytes, lowest first, in RGBA8.
// Read back and uploaded again, the same bytes are an R32F texture.
vec4 pack_float(float value)
{
    return vec4((uvec4(floatBitsToUint(value)) >> uvec4(0u, 8u, 16u, 24u)) & 255u) / 255.0;
}

float unpack_float(vec4 texel)
{
    uvec4 bytes = uvec4(texel * 255.0 + 0.5) << uvec4(0u, 8u, 16u, 24u);
    return uintBitsToFloat(bytes.r | bytes.g | bytes.b | bytes.a);
}
