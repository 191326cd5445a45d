// Shading and wireframes that need screen-space derivatives: for fragment shaders only.
#ifndef FRAGMENT_GLSL
#define FRAGMENT_GLSL

#include <lighting.glsl>

// Lights the side that is seen, with the triangle's own normal if `faceted`. The triangle decides
// which side that is: near a coarse silhouette an interpolated normal can point away from the eye.
vec3 shadeFragment(vec3 albedo, vec3 position, vec3 normal, bool faceted)
{
    vec3 facet = cross(dFdx(position), dFdy(position));
    return shadeFront(albedo, position, faceted ? facet : faceforward(normal, -facet, normal));
}

// How much of this pixel a wire `width` pixels wide covers, from 0 to 1. `corner` is (1, 0, 0),
// (0, 1, 0) and (0, 0, 1) at the triangle's corners. Wires fade where they would hide the surface.
float wireCoverage(vec3 corner, float width)
{
    vec3 dx = dFdx(corner), dy = dFdy(corner);
    vec3 heights = inversesqrt(dx * dx + dy * dy + 1e-12);  // the triangle's, in pixels
    vec3 toEdges = corner * heights;
    float nearest = min(toEdges.x, min(toEdges.y, toEdges.z));
    float thinnest = min(heights.x, min(heights.y, heights.z));
    float coverage = 1.0 - smoothstep(0.5 * width - 0.6, 0.5 * width + 0.6, nearest);
    return coverage * mix(0.3, 1.0, smoothstep(1.0, 7.0, thinnest));
}

#endif
