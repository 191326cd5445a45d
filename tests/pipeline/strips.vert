#version 400 core
// Strips in the colour of a vertex input.
#include "strips.glsl"

in vec4 aValue;

uniform float uScale = 1.0;
uniform float uBias = 0.0;

out Vertex { flat vec3 color; } vOut;

void main() {
    vOut.color = aValue.rgb * uScale + uBias;
    gl_Position = stripCorner(gl_VertexID, gl_InstanceID);
}
