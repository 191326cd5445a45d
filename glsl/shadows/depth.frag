#version 400 core
// A shadow map needs only depth, which the rasteriser supplies.

void main()
{
}
