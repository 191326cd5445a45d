#version 430 core
// Shades the water with the image's own normals, which are finer than the triangles: a tiled floor seen
// through the surface, and the sky seen in it. Everything is in world space.

#include <lighting.glsl>
#include "waves.glsl"

const int WATER = 0, FACETS = 1;
const float DEPTH = 0.16;
const vec3 SUN = normalize(vec3(-0.55, 0.75, -0.35));

uniform int uShow;
uniform vec3 uEye;

in vec3 tePosition;

out vec4 fragColor;

vec3 floorColor(vec2 place)
{
    vec2 toGrout = 0.5 - abs(fract(5.0 * place) - 0.5);
    float tile = smoothstep(0.01, 0.07, min(toGrout.x, toGrout.y));

    // A crest is a lens, which gathers the light on the floor below it.
    float light = 1.0 - 0.25 * tanh(clamp(0.1 * waterAt(place).curvature, -4.0, 4.0));
    return light * mix(0.55, 0.8, tile) * TEAL * vec3(0.7, 0.95, 1.1);
}

vec3 skyColor(vec3 direction)
{
    float glare = pow(max(dot(direction, SUN), 0.0), 60.0);
    return mix(IVORY, vec3(0.45, 0.65, 0.85), clamp(direction.y, 0.0, 1.0)) + 4.0 * glare * IVORY;
}

vec3 waterColor()
{
    vec3 normal = waterAt(tePosition.xz).normal;
    vec3 sight = normalize(tePosition - uEye);

    vec3 down = refract(sight, normal, 1.0 / 1.33);
    vec2 onFloor = tePosition.xz + down.xz * (DEPTH + tePosition.y) / max(-down.y, 0.1);

    // Water reflects more, the more nearly it is seen edge on. This is rather more than the real thing.
    float grazing = 1.0 - clamp(dot(-sight, normal), 0.0, 1.0);
    float reflectance = mix(0.06, 1.0, grazing * grazing * grazing);
    return mix(floorColor(onFloor), skyColor(reflect(sight, normal)), reflectance);
}

// The triangles themselves, coloured by height.
vec3 facetColor()
{
    vec3 normal = normalize(cross(dFdx(tePosition), dFdy(tePosition)));
    return ramp(0.25 + 18.0 * tePosition.y) * (0.3 + 0.7 * max(dot(normal, SUN), 0.0));
}

void main()
{
    fragColor = vec4(uShow == FACETS ? facetColor() : waterColor(), 1.0);
}
