#version 400 core
// Colours, lights and shadows the land from the height map, not from the triangles: so the shading holds still
// while they change.

#include <fragment.glsl>
#include "ground.glsl"
#include "sky.glsl"

uniform bool uWireframe;

in vec3 gPosition;
in vec3 gCorner;

out vec4 fragColor;

vec3 groundNormal(vec2 place, float mipLevel)
{
    vec2 d = vec2(exp2(mipLevel) * SIZE / float(textureSize(uHeightMap, 0).x), 0.0);
    vec2 rise = vec2(relief(place + d.xy, mipLevel) - relief(place - d.xy, mipLevel),
                     relief(place + d.yx, mipLevel) - relief(place - d.yx, mipLevel));
    return normalize(vec3(-uHeight * rise.x, 2.0 * d.x, -uHeight * rise.y));
}

// Walks towards the sun, and darkens by how nearly the land gets in the way.
float sunlight(vec2 place, float height)
{
    float light = 1.0;
    for (float t = 0.3; t < 20.0; t *= 1.4)
        light = min(light, 0.5 + 7.0 * (height + t * SUN.y - uHeight * relief(place + t * SUN.xz, 1.0)) / t);
    return max(light, 0.0);
}

void main()
{
    vec2 place = gPosition.xz - vec2(0.0, flown());
    vec3 sight = gPosition - uEye;
    float mipLevel = max(log2(length(sight) / 40.0), 0.0);
    float h = relief(place, mipLevel), aboveSea = h - uSeaLevel;

    // The same map, seven times smaller, adds grain that is too fine for the triangles.
    vec3 grain = groundNormal(7.0 * place.yx, max(log2(length(sight) / 8.0), 0.0));
    vec3 n = normalize(groundNormal(place, mipLevel) + 0.3 * vec3(grain.z, 0.0, grain.x));

    vec3 albedo = mix(0.8 * IVORY, MOSS * (0.85 - h), smoothstep(0.0, 0.02, aboveSea));
    float rock = smoothstep(0.4, 0.6, 1.0 - n.y + 0.5 * h + max(h - 0.45, 0.0));
    float snow = smoothstep(0.98, 1.04, h + 0.45 * n.y);
    albedo = mix(mix(albedo, vec3(0.50, 0.44, 0.41), rock), vec3(0.97), snow);

    float sun = sunlight(place, uHeight * max(h, uSeaLevel));
    vec3 light = sun * max(dot(n, SUN), 0.0) * vec3(1.9, 1.35, 0.85) + (0.5 + 0.5 * n.y) * vec3(0.12, 0.18, 0.28);
    vec3 land = albedo * sqrt(light);

    vec3 sea = TEAL * mix(0.75, 0.4, smoothstep(0.0, 0.06, -aboveSea)) * (0.8 + 0.2 * sun);
    sea = mix(sea, sky(reflect(sight, vec3(0, 1, 0))), 0.6 * pow(1.0 - abs(normalize(sight).y), 4.0));

    vec3 color = mix(sea, land, smoothstep(-0.002, 0.002, aboveSea));
    if (uWireframe)
        color = mix(color, NIGHT, 0.7 * wireCoverage(gCorner, 1.0));

    // Haze, which thickens to hide the ends of the grid, where rows come and go.
    float border = smoothstep(22.0, 31.0, max(abs(gPosition.x), abs(gPosition.z)));
    float haze = 1.0 - (1.0 - border) * exp(-dot(sight, sight) / 7000.0);
    fragColor = vec4(mix(color, sky(sight), haze), 1.0);
}
