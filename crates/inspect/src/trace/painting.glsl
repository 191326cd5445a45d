// Converts a `--show` value to a colour. `SHOWN` in painting.rs describes the layout of the matrix.
uniform vec2 $Range;
// Whether to output the value itself instead of a colour, so that its range can be measured.
uniform bool $IsRaw;
layout(location = 0) out vec4 $Painted;

vec4 $paint(mat2x3 shown)
{
    float weight = shown[1].x;
    vec4 value = vec4(shown[0], shown[1].y);
    if (abs(weight - 1.0) > 1e-5)
        value = weight > 1e-6 ? value / weight : vec4(0);
    // A compiler may optimise isnan() to false, so test the bits instead.
    bvec3 isNan = greaterThan(floatBitsToUint(value.xyz) & 0x7fffffffu, uvec3(0x7f800000u));
    vec3 share = clamp((value.xyz - $Range.x) / ($Range.y - $Range.x), 0.0, 1.0);
    float stop = 6.0 * share.x;
    int below = clamp(int(stop), 0, 5);

    if ($IsRaw)
        return vec4(value.xyz, -value.w);
    if (value.w < 0.5)
        return vec4(0.35, 0.35, 0.35, 1.0);
    if (any(isNan))
        return vec4(1.0, 0.0, 1.0, 1.0);
    if (value.w < 1.5)
        return vec4(mix($HEAT[below], $HEAT[below + 1], stop - float(below)) / 255.0, 1.0);
    return vec4(share.xy, value.w < 2.5 ? 0.0 : share.z, 1.0);
}
