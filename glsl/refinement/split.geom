#version 400 core
// Keeps the new cells that lie inside the old: 4 of 9 points, or 1 of 4. Transform feedback packs them into a
// buffer, from which the next pass draws its patches. Nothing is rasterised, so they need no position.

layout(points) in;
layout(points, max_vertices = 1) out;

in vec3 teCell[];
in float teInside[];

out vec3 gCell;

void main()
{
    if (teInside[0] > 0.5) {
        gCell = teCell[0];
        EmitVertex();
    }
}
