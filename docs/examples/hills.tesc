#version 410 core

// The corners come in Z order:  2 3
//                               0 1
layout(vertices = 4) out;

uniform vec3 u_CameraPos;
uniform float u_MaxTessLevel;
uniform float u_DetailDistance;

in vec3 v_World[];
in vec2 v_MapCoord[];
out vec3 c_World[];
out vec2 c_MapCoord[];

// Full detail up to u_DetailDistance from the camera, and less beyond.
float edgeLevel(int from, int to)
{
    float away = distance(u_CameraPos, 0.5 * (v_World[from] + v_World[to]));
    return max(1.0, u_MaxTessLevel * min(1.0, u_DetailDistance / away));
}

void main()
{
    c_World[gl_InvocationID] = v_World[gl_InvocationID];
    c_MapCoord[gl_InvocationID] = v_MapCoord[gl_InvocationID];

    if (gl_InvocationID == 0) {
        vec4 edges = vec4(edgeLevel(0, 2), edgeLevel(0, 1), edgeLevel(1, 3), edgeLevel(2, 3));
        gl_TessLevelOuter[0] = edges.x;
        gl_TessLevelOuter[1] = edges.y;
        gl_TessLevelOuter[2] = edges.z;
        gl_TessLevelOuter[3] = edges.w;
        gl_TessLevelInner[0] = max(edges.y, edges.w);
        gl_TessLevelInner[1] = max(edges.x, edges.z);
    }
}
