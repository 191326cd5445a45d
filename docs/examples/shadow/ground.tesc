#version 400 core
// Chooses each edge's level by the distance from uEye to the edge's midpoint.

layout(vertices = 4) out;

uniform vec3 uEye;
uniform float uDetail;  // the level at a distance of 1

float levelBetween(int a, int b)
{
    vec3 midpoint = 0.5 * (gl_in[a].gl_Position.xyz + gl_in[b].gl_Position.xyz);
    return clamp(uDetail / distance(uEye, midpoint), 1.0, 64.0);
}

void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;

    if (gl_InvocationID == 0) {
        gl_TessLevelOuter[0] = levelBetween(0, 3);
        gl_TessLevelOuter[1] = levelBetween(0, 1);
        gl_TessLevelOuter[2] = levelBetween(1, 2);
        gl_TessLevelOuter[3] = levelBetween(3, 2);
        gl_TessLevelInner[0] = gl_TessLevelInner[1] = levelBetween(0, 2);
    }
}
