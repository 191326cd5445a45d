#version 410 core

layout(location = 0) in vec3 a_Position;
layout(location = 1) in vec2 a_TexCoord;

uniform mat4 u_Model;

out vec3 v_World;
out vec2 v_MapCoord;

void main()
{
    v_World = (u_Model * vec4(a_Position, 1.0)).xyz;
    v_MapCoord = a_TexCoord;
}
