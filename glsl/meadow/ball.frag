#version 430 core
// Paints the ball in eighths, so that it can be seen to roll.

#include <lighting.glsl>

in vec3 vOnBall;
in vec3 vPosition;
in vec3 vNormal;

out vec4 fragColor;

void main()
{
    vec3 side = clamp(60.0 * vOnBall, -1.0, 1.0);  // of each of three planes, with a soft border
    vec3 color = mix(CORAL, IVORY, 0.5 + 0.5 * side.x * side.y * side.z);
    fragColor = vec4(shadeFront(color, vPosition, vNormal), 1.0);
}
