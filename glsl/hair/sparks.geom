#version 400 core
// Triangles in, points out: each triangle that the blast has reached becomes a spark, thrown out from
// its centroid along its normal. The tessellation level sets how many there are.

#include <lighting.glsl>
#include "triangle.glsl"
#include "blast.glsl"

layout(points, max_vertices = 1) out;

uniform float uSpeed;
uniform float uGravity;

out vec3 gColor;

void main()
{
    uint seed = triangleSeed();
    float t = age(seed);
    if (t <= 0.0)
        return;

    const vec3 CENTROID = vec3(1.0 / 3.0);
    vec3 scatter = mat3(uModelViewMatrix) * randomVector(seed);
    vec3 velocity = uSpeed * (random(seed) * normalAt(CENTROID) + 0.4 * scatter);
    vec3 gravity = -uGravity * uModelViewMatrix[1].xyz;
    vec3 p = positionAt(CENTROID) + velocity * t + 0.5 * gravity * t * t;

    gColor = ramp(0.4 + 0.6 * t) * mix(0.55, 1.1, random(seed));
    gl_Position = uProjectionMatrix * vec4(p, 1.0);
    EmitVertex();
}
