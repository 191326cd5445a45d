#version 410 core
// Sends each triangle to viewports 0 and 1: red to the first and green to the second.
layout(triangles, invocations = 2) in;
layout(triangle_strip, max_vertices = 3) out;

out Vertex { flat vec3 color; } gOut;

void main() {
    for (int i = 0; i < 3; i++) {
        gl_ViewportIndex = gl_InvocationID;
        gl_Position = gl_in[i].gl_Position;
        gOut.color = vec3(1 - gl_InvocationID, gl_InvocationID, 0.0);
        EmitVertex();
    }
}
