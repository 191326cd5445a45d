#version 400 core
// A pale line, for cages and other scaffolding.

#include <lighting.glsl>

uniform float uOpacity;

out vec4 fragColor;

void main()
{
    fragColor = vec4(IVORY, uOpacity);
}
