#version 400 core
// Strips whose red is one input and whose green is another.
#include "strips.glsl"

in float aRed;
layout(location = 2) in float aGreen;

out Vertex { flat vec3 color; } vOut;

void main() {
    vOut.color = vec3(aRed, aGreen, 0.0);
    gl_Position = stripCorner(gl_VertexID, gl_InstanceID);
}
