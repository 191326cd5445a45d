#version 430 core
// A shape in the colour of earth, for lit.frag.

#include <surface.glsl>

in vec3 aPosition;
in vec3 aNormal;

void main()
{
    outputSurface(aPosition, aNormal, vec3(0.24, 0.19, 0.12));
}
