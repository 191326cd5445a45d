#version 400 core

in vec4 aPosition;

void main()
{
    gl_Position = aPosition;
}
