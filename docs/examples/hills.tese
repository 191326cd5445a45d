#version 410 core

layout(quads, equal_spacing, ccw) in;

uniform mat4 u_ViewProj;
uniform sampler2D u_HeightMap;
uniform float u_HeightScale;

in vec3 c_World[];
in vec2 c_MapCoord[];
out vec3 e_World;
out vec2 e_MapCoord;

void main()
{
    vec2 at = gl_TessCoord.xy;
    e_MapCoord = mix(mix(c_MapCoord[0], c_MapCoord[1], at.x), mix(c_MapCoord[2], c_MapCoord[3], at.x), at.y);
    e_World = mix(mix(c_World[0], c_World[1], at.x), mix(c_World[2], c_World[3], at.x), at.y);
    e_World.y += u_HeightScale * textureLod(u_HeightMap, e_MapCoord, 0.0).r;

    gl_Position = u_ViewProj * vec4(e_World, 1.0);
}
