#version 400 core
// Widens each segment of a blade into two triangles. The ends of neighbouring segments get the same
// inputs, so the ribbon has no gaps.

layout(lines) in;
layout(triangle_strip, max_vertices = 4) out;

#include <lighting.glsl>

uniform mat4 uModelViewMatrix;
uniform mat4 uProjectionMatrix;
uniform mat3 uNormalMatrix;
uniform float uWidth;

in vec3 teSide[];
in vec3 teNormal[];
in vec3 teColor[];

out vec3 gColor;

void main()
{
    for (int corner = 0; corner < 4; ++corner) {
        int end = corner / 2;
        vec3 offset = uWidth * (corner % 2 - 0.5) * teSide[end];
        vec4 eye = uModelViewMatrix * (gl_in[end].gl_Position + vec4(offset, 0.0));

        // A leaf is thin: light on either face shows.
        float light = abs(dot(normalize(uNormalMatrix * teNormal[end]), KEY_LIGHT));
        gColor = teColor[end] * mix(0.55, 1.05, light);
        gl_Position = uProjectionMatrix * eye;
        EmitVertex();
    }
}
