#version 430 core
// Hands on one entry of the list that cull.comp wrote. The list comes in as vertex attributes, since
// OpenGL promises storage buffers only to compute and fragment shaders.

in vec4 aLevels;
in ivec2 aCell;

out vec4 vLevels;
out ivec2 vCell;

void main()
{
    vLevels = aLevels;
    vCell = aCell;
}
