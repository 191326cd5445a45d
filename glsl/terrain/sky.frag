#version 400 core
// The backdrop.

#include "sky.glsl"

in vec3 vDirection;

out vec4 fragColor;

void main()
{
    fragColor = vec4(sky(vDirection), 1.0);
}
