#version 400 core
// Draws the probe's frustum: the cube from -1 to 1, taken back out of its clip space.

#include "probe.glsl"

uniform mat4 uModelViewProjectionMatrix;

in vec4 aPosition;

void main()
{
    gl_Position = uModelViewProjectionMatrix * inverse(probeMatrix()) * aPosition;
}
