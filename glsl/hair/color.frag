#version 400 core
// Draws lines or points in the colour that the geometry shader gave them.

in vec3 gColor;

out vec4 fragColor;

void main()
{
    fragColor = vec4(gColor, 1.0);
}
