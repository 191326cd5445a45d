#version 400 core
// Hands on each control point twice: in model space for the surface, and in eye space to choose its levels.

uniform mat4 uModelViewMatrix;

in vec4 aPosition;

out vec3 vPosition;
out vec3 vEye;

void main()
{
    vPosition = aPosition.xyz;
    vEye = (uModelViewMatrix * aPosition).xyz;
}
