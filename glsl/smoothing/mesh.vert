#version 400 core
// Hands on a mesh's corners, in model space, with normals of unit length.

in vec4 aPosition;
in vec3 aNormal;
in vec4 aColor;

out vec3 vPosition;
out vec3 vNormal;
out vec3 vColor;

void main()
{
    vPosition = aPosition.xyz;
    vNormal = normalize(aNormal);
    vColor = aColor.rgb;
}
