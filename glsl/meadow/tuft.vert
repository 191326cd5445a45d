#version 430 core
// Hands on a tuft's state. The buffer comes in as vertex attributes, since OpenGL promises storage
// buffers only to compute and fragment shaders.

in vec2 aRoot;
in vec2 aSway;
in vec2 aPressed;

out vec2 vRoot;
out vec2 vSway;
out vec2 vPressed;

void main()
{
    vRoot = aRoot;
    vSway = aSway;
    vPressed = aPressed;
}
