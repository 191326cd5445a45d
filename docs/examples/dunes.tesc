#version 400 core
layout(vertices = 4) out;

uniform float uDetail;  // the level at a distance of 1
uniform vec3 uEye;

float level(int from, int to)
{
    return uDetail / distance(uEye, 0.5 * (gl_in[from].gl_Position.xyz + gl_in[to].gl_Position.xyz));
}

void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelOuter = float[](level(0, 3), level(0, 1), level(1, 2), level(3, 2));
    gl_TessLevelInner = float[](level(0, 2), level(0, 2));
}
