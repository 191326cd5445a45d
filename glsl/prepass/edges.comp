#version 430 core
// Works out the level of every edge, once. A control shader would do it twice, for the patch on each
// side, and must take care to get one answer. Here both read the same number, so no metric can crack.

#include "hills.glsl"

// Work group n takes two lines of the grid: the nth along x, and the nth along z.
layout(local_size_x = 32, local_size_y = 2) in;

layout(std430, binding = 0) writeonly buffer Levels { float levels[]; };

uniform mat4 uProjectionMatrix;

void main()
{
    int line = int(gl_WorkGroupID.x);
    int along = int(gl_LocalInvocationID.x);
    int axis = int(gl_LocalInvocationID.y);

    ivec2 corner = axis == ALONG_X ? ivec2(along, line) : ivec2(line, along);
    levels[edgeIndex(corner, axis)] = edgeLevel(corner, axis, uProjectionMatrix);
}
