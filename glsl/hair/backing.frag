#version 400 core
// The surface under hairs or lines: it hides those on the far side, in one quiet colour.

#include <lighting.glsl>

uniform vec3 uColor;

in vec3 teNormal;

out vec4 fragColor;

void main()
{
    fragColor = vec4(uColor * (0.8 + 0.3 * dot(normalize(teNormal), KEY_LIGHT)), 1.0);
}
