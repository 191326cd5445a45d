#version 400 core
// Scatters spheres of many sizes over a plain, 9 to a row. Each is one vertex: its centre, and its radius in w.

#include <random.glsl>

void main()
{
    uint seed = uint(gl_VertexID) + 40u;
    float radius = mix(0.3, 1.0, random(seed));
    vec2 cell = 2.4 * vec2(gl_VertexID % 9 - 4, -(gl_VertexID / 9));
    vec2 place = cell + (1.2 - radius) * randomVector(seed).xy;
    gl_Position = vec4(place.x, radius, place.y, radius);
}
