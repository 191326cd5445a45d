#version 400 core
// One texel, times uScale. uIndex is its level, or its sample in a multisample texture.
#ifndef SAMPLER
#define SAMPLER sampler2D
#endif
#ifndef COORD
#define COORD ivec2
#endif

uniform SAMPLER uTexture;
uniform vec3 uAt = vec3(0.0);
uniform int uIndex = 0;
uniform float uScale = 1.0;

out vec4 oColor;

void main() {
#ifdef NO_LEVELS
    vec4 texel = vec4(texelFetch(uTexture, COORD(uAt)));
#else
    vec4 texel = vec4(texelFetch(uTexture, COORD(uAt), uIndex));
#endif
    oColor = vec4(texel.rgb * uScale, 1.0);
}
