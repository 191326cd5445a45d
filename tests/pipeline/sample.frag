#version 400 core
// One filtered lookup, at the same place for every fragment. The macros choose the kind of texture.
#ifndef SAMPLER
#define SAMPLER sampler2D
#endif
#ifndef COORD
#define COORD vec2
#endif
#ifndef CHANNELS
#define CHANNELS rgb
#endif

uniform SAMPLER uTexture;
uniform vec4 uAt = vec4(0.5);
uniform float uLod = 0.0;

out vec4 oColor;

void main() {
#ifdef NO_LEVELS
    vec4 texel = vec4(texture(uTexture, COORD(uAt)));
#else
    vec4 texel = vec4(textureLod(uTexture, COORD(uAt), uLod));
#endif
    oColor = vec4(texel.CHANNELS, 1.0);
}
