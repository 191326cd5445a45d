#version 400 core
// Passes the position on, with the number of the patch that the vertex is in.

in vec4 aPosition;
flat out int vPatch;

void main() {
    gl_Position = aPosition;
    vPatch = gl_VertexID / 4;
}
