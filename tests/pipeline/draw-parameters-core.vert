#version 460 core
// As draw-parameters.vert, with the names of GLSL 4.60.
#include "strips.glsl"

out Vertex { flat vec3 color; } vOut;

void main() {
    vOut.color = vec3(gl_DrawID, gl_BaseVertex, gl_BaseInstance) / vec3(5.0, 20.0, 5.0);
    gl_Position = stripCorner(gl_VertexID, gl_InstanceID);
}
