#version 400 core
#extension GL_ARB_shader_draw_parameters : require
// Strips whose red is the draw's number / 5, green its base vertex / 20, and blue its base instance / 5.
#include "strips.glsl"

out Vertex { flat vec3 color; } vOut;

void main() {
    vOut.color = vec3(gl_DrawIDARB, gl_BaseVertexARB, gl_BaseInstanceARB) / vec3(5.0, 20.0, 5.0);
    gl_Position = stripCorner(gl_VertexID, gl_InstanceID);
}
