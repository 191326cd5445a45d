#version 400 core
// Hands on the three Bézier nets that SubdivPatches makes for each face: its position, and two tangents.

in vec4 aPosition;
in vec3 aTangent;
in vec3 aBitangent;
in vec4 aColor;

out vec3 vPosition;
out vec3 vTangent;
out vec3 vBitangent;
out vec3 vColor;

void main()
{
    vPosition = aPosition.xyz;
    vTangent = aTangent;
    vBitangent = aBitangent;
    vColor = aColor.rgb;
}
