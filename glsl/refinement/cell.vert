#version 400 core
// Hands on a cell of the quadtree. This one vertex is a whole patch.

in vec3 aCell;

out vec3 vCell;

void main()
{
    vCell = aCell;
}
