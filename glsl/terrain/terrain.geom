#version 400 core
// Marks each triangle's corners, for the wireframe. The terrain itself needs no geometry shader.

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;

in vec3 tePosition[];

out vec3 gPosition;
out vec3 gCorner;

void main()
{
    for (int i = 0; i < 3; ++i) {
        gPosition = tePosition[i];
        gCorner = vec3(i == 0, i == 1, i == 2);
        gl_Position = gl_in[i].gl_Position;
        EmitVertex();
    }
}
