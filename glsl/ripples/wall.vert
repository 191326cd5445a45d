#version 430 core
// Makes a wall of the pool from each instance of a box, a quarter turn on from the last.

#include <lighting.glsl>
#include <surface.glsl>

in vec3 aPosition;
in vec3 aNormal;

void main()
{
    vec3 position = aPosition + vec3(0.05, -0.08, 1.05);
    vec3 normal = aNormal;
    for (int turn = 0; turn < gl_InstanceID; ++turn) {
        position.xz = vec2(position.z, -position.x);
        normal.xz = vec2(normal.z, -normal.x);
    }
    outputSurface(position, normal, IVORY);
}
