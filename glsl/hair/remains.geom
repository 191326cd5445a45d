#version 400 core
// Keeps the triangles that the blast has not reached. They glow as it nears.

#include <lighting.glsl>
#include "triangle.glsl"
#include "blast.glsl"

layout(triangle_strip, max_vertices = 3) out;

out vec3 gColor;

void main()
{
    uint seed = triangleSeed();
    float t = age(seed);
    if (t > 0.0)
        return;

    for (int i = 0; i < 3; ++i) {
        gColor = mix(shade(TEAL, tePosition[i], teNormal[i]), IVORY, smoothstep(-0.15, 0.0, t));
        gl_Position = gl_in[i].gl_Position;
        EmitVertex();
    }
}
