#version 400 core
// Outlines each patch, and can paint the reflection of striped surroundings: a stripe breaks where normals jump.

#include <fragment.glsl>

uniform bool uOutlines = true;
uniform bool uStripes = false;

in vec3 tePosition;
in vec3 teNormal;
in vec3 teColor;
in vec2 teCoord;

out vec4 fragColor;

void main()
{
    float wave = sin(20.0 * reflect(normalize(tePosition), normalize(teNormal)).y);
    float stripe = uStripes ? clamp(0.5 + wave / max(fwidth(wave), 1e-6), 0.0, 1.0) : 0.0;

    vec2 pixelsToEdge = min(teCoord, 1.0 - teCoord) / max(fwidth(teCoord), 1e-6);
    float outline = uOutlines ? 1.0 - smoothstep(0.1, 1.0, min(pixelsToEdge.x, pixelsToEdge.y)) : 0.0;

    vec3 color = shadeFragment(teColor * (1.0 - 0.7 * stripe), tePosition, teNormal, false);
    fragColor = vec4(color * (1.0 - 0.55 * outline), 1.0);
}
