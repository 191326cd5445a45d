#version 400 core
// Draws the lines from an evaluation shader that includes <curve.glsl>, unlit.

uniform bool uShow = true;

in vec3 teColor;

out vec4 fragColor;

void main()
{
    if (!uShow)
        discard;
    fragColor = vec4(teColor, 1.0);
}
