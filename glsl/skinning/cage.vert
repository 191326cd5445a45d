#version 400 core
// Draws the posed cage: from each vertex, a line round its ring and a line up to the next.

#include "arm.glsl"

uniform mat4 uModelViewProjectionMatrix;

void main()
{
    int vertex = gl_VertexID / 4, end = gl_VertexID % 4;
    int ring = vertex / SIDES + int(end == 3), side = vertex % SIDES + int(end == 1);
    gl_Position = uModelViewProjectionMatrix * vec4(cageVertex(ring, side, gl_InstanceID), 1.0);
}
