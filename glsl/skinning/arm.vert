#version 400 core
// Skins the cage: only these few vertices are ever animated, however fine the surface.
// A patch is the 4 by 4 vertices round one face, and an instance is an arm.

#include "arm.glsl"

out vec3 vPosition;
out float vAlong;

void main()
{
    int face = gl_VertexID / 16, row = gl_VertexID / 4 % 4, column = gl_VertexID % 4;
    int ring = face / SIDES + row - 3;
    vPosition = cageVertex(ring, face % SIDES + column, gl_InstanceID);
    vAlong = float(ring) / float(RINGS - 1);
}
