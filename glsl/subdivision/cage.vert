#version 400 core
// Draws a cage's edges as they are.

uniform mat4 uModelViewProjectionMatrix;

in vec4 aPosition;

void main()
{
    gl_Position = uModelViewProjectionMatrix * aPosition;
}
