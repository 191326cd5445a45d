// Converts a `--show` value to a colour. painting.rs adds this to the user's fragment shader, after a declaration of
// HEAT, the heat map's seven colours from 0 to 255. It sets the uniforms, and assigns the result of `paint` to the
// output Painted when the shader ends. The dollar sign expands to a prefix that cannot clash with the user's names.

// The values at the two ends of the colour scale.
uniform vec2 $Range;
// Whether to output the value itself instead of a colour, so that its range can be measured.
uniform bool $IsRaw;
layout(location = 0) out vec4 $Painted;

// Column 0 of `shown` is the value. Column 1 holds a weight of 1 and the number of components. The whole matrix is zero
// in an invocation that did not reach the expression's line.
vec4 $paint(mat2x3 shown)
{
    float weight = shown[1].x;
    vec4 value = vec4(shown[0], shown[1].y);
    // Interpolating with such a zero matrix scales the value and its weight alike, so dividing restores the value.
    if (abs(weight - 1.0) > 1e-5)
        value = weight > 1e-6 ? value / weight : vec4(0);
    // A compiler may optimise isnan() to false, so test the bits instead.
    bvec3 isNan = greaterThan(floatBitsToUint(value.xyz) & 0x7fffffffu, uvec3(0x7f800000u));
    vec3 share = clamp((value.xyz - $Range.x) / ($Range.y - $Range.x), 0.0, 1.0);
    float stop = 6.0 * share.x;
    int below = clamp(int(stop), 0, 5);

    // The number of components is negated, to tell a raw value from the alpha of the background.
    if ($IsRaw)
        return vec4(value.xyz, -value.w);
    // No value is grey, NaN is magenta, a scalar goes through the heat map, and a vector is RGB.
    if (value.w < 0.5)
        return vec4(0.35, 0.35, 0.35, 1.0);
    if (any(isNan))
        return vec4(1.0, 0.0, 1.0, 1.0);
    if (value.w < 1.5)
        return vec4(mix($HEAT[below], $HEAT[below + 1], stop - float(below)) / 255.0, 1.0);
    return vec4(share.xy, value.w < 2.5 ? 0.0 : share.z, 1.0);
}
