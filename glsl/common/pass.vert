#version 400 core
// Hands each control point on as it is, in model space. With tessellation the matrices are applied
// later, to the points that the evaluation shader makes.

in vec4 aPosition;

void main()
{
    gl_Position = aPosition;
}
