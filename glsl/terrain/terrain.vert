#version 400 core
// Lays 64 by 64 unit patches, one an instance, with no vertex buffer. They keep to whole numbers on the ground:
// in flight a row is dropped behind and laid ahead, and the rest stay as they are.

#include "ground.glsl"

const vec2 CORNERS[4] = vec2[4](vec2(0, 1), vec2(1, 1), vec2(1, 0), vec2(0, 0));

out vec2 vPlace;

void main()
{
    vec2 cell = vec2(gl_InstanceID % 64, 63 - gl_InstanceID / 64) - 32.0;
    vPlace = cell + CORNERS[gl_VertexID] - vec2(0.0, floor(flown()));
}
