#version 400 core
// Fills the G-buffer: all that lighting needs to know about a surface. It stores no position, since the depth buffer
// and the pixel's coordinates give that.

uniform vec3 uAlbedo;
uniform float uGloss;  // from 0, matte, to 1
uniform bool uTiled = false;
uniform mat4 uViewMatrixInverse;

in vec3 tePosition;
in vec3 teNormal;

layout(location = 0) out vec4 fragAlbedo;  // with the gloss in alpha
layout(location = 1) out vec4 fragNormal;  // in eye space

// Light and dark squares on the floor, blended over a pixel where they meet.
float checker(vec2 place)
{
    vec2 wave = sin(4.0 * place);
    vec2 side = clamp(wave / (fwidth(wave) + 1e-4), -1.0, 1.0);
    return 0.85 + 0.15 * side.x * side.y;
}

void main()
{
    float tint = uTiled ? checker((uViewMatrixInverse * vec4(tePosition, 1.0)).xz) : 1.0;
    fragAlbedo = vec4(tint * uAlbedo, uGloss);
    fragNormal = vec4(normalize(teNormal), 1.0);
}
