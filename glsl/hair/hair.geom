#version 400 core
// Triangles in, lines out: grows hairs from the tessellated surface. A triangle gets hairs in proportion
// to its area, so the coat is as thick on the spout's small triangles as on the body's large ones.

#include <lighting.glsl>
#include "triangle.glsl"

const int MOST_HAIRS = 4, SEGMENTS = 4;
layout(line_strip, max_vertices = 20) out;  // MOST_HAIRS * (SEGMENTS + 1)

uniform float uDensity;  // hairs for each unit of area
uniform float uLength;
uniform float uDroop;
uniform float uFrizz;

out vec3 gColor;

void growHair(inout uint seed)
{
    // An even spread over the triangle: a point of the unit square, with the far half folded back.
    vec2 b = abs(randomVector(seed).xy);
    b = b.x + b.y > 1.0 ? 1.0 - b : b;
    vec3 root = positionAt(vec3(b, 1.0 - b.x - b.y)), normal = normalAt(vec3(b, 1.0 - b.x - b.y));

    // The hair is a parabola: it leaves along the normal, and is pulled down and a little astray.
    vec3 pull = mat3(uModelViewMatrix) * (vec3(0.0, -uDroop, 0.0) + uFrizz * randomVector(seed));
    float size = uLength * mix(0.6, 1.0, random(seed));
    vec3 tint = mix(AMBER, CORAL, 0.7 * random(seed));
    float exposure = 0.8 + 0.35 * dot(normal, KEY_LIGHT);

    for (int i = 0; i <= SEGMENTS; ++i) {
        float t = float(i) / SEGMENTS;
        vec3 p = root + size * (t * normal + 0.5 * t * t * pull);
        vec3 color = mix(0.45 * tint, mix(tint, IVORY, 0.45), t);  // dark where the coat is deep
        gColor = exposure * shadeStrand(color, p, 1.001 * normal + t * pull);
        gl_Position = uProjectionMatrix * vec4(p, 1.0);
        EmitVertex();
    }
    EndPrimitive();
}

void main()
{
    uint seed = triangleSeed();
    float area = 0.5 * length(cross(tePosition[1] - tePosition[0], tePosition[2] - tePosition[0]));

    // Rounding at random keeps the average right where a triangle is owed only part of a hair.
    int hairs = min(int(uDensity * area + random(seed)), MOST_HAIRS);
    for (int i = 0; i < hairs; ++i)
        growHair(seed);
}
