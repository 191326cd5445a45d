#version 400 core
// Outlines each face, so that the bending shows, and fades the distance into the night.

#include <lighting.glsl>

in vec3 tePosition;
in vec3 teColor;
in vec2 teCoord;

out vec4 fragColor;

void main()
{
    vec2 pixelsToEdge = min(teCoord, 1.0 - teCoord) / max(fwidth(teCoord), 1e-6);
    float outline = 1.0 - smoothstep(0.3, 1.3, min(pixelsToEdge.x, pixelsToEdge.y));

    // Behind the eye the angle jumps from 180 degrees to -180, and a triangle there would span the frame.
    if (tePosition.z > 0.0)
        discard;

    vec3 color = mix(teColor, IVORY, 0.45 * outline);
    fragColor = vec4(mix(color, NIGHT, 0.85 * smoothstep(3.0, 17.0, length(tePosition))), 1.0);
}
