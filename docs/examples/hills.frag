#version 410 core

uniform sampler2D u_Albedo;
uniform vec3 u_SunDirection; // towards the sun
uniform float u_Ambient;

in vec3 e_World;
in vec2 e_MapCoord;
layout(location = 0) out vec4 o_Color;

void main()
{
    vec3 normal = normalize(cross(dFdx(e_World), dFdy(e_World)));
    float sun = max(dot(normal, normalize(u_SunDirection)), 0.0);
    o_Color = vec4(texture(u_Albedo, e_MapCoord).rgb * (u_Ambient + sun), 1.0);
}
