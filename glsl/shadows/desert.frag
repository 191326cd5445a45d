#version 400 core
// Lights the ground by the sky everywhere, and by the sun where the shadow map has nothing nearer to it.

#include "desert.glsl"

uniform sampler2DShadow uShadowMap;
uniform mat4 uSunViewProjection;
uniform vec3 uSun;        // where the sun's camera stands; it looks at the origin
uniform float uSoftness;  // the distance between the filter's taps, in texels

in vec3 tePosition;

out vec4 fragColor;

const vec3 SAND = vec3(0.90, 0.70, 0.48), PALE_ROCK = vec3(0.82, 0.50, 0.33), DARK_ROCK = vec3(0.66, 0.35, 0.25);
const vec3 SUNLIGHT = vec3(2.1, 1.8, 1.1), SKYLIGHT = vec3(0.20, 0.25, 0.62);
const vec3 HAZE = vec3(0.86, 0.72, 0.6);  // the scene's Background

// The share of the sun that reaches a point, by percentage-closer filtering. Each tap compares the point's depth with
// four texels, and blends the results.
float sunVisibility(vec3 position)
{
    // The sun's projection is orthographic, so w is 1. Clip space runs from -1 to 1, and the map from 0 to 1.
    vec3 inMap = 0.5 * (uSunViewProjection * vec4(position, 1.0)).xyz + 0.5;
    vec2 spacing = uSoftness / vec2(textureSize(uShadowMap, 0));

    float sum = 0.0;
    for (int y = -1; y <= 1; ++y)
        for (int x = -1; x <= 1; ++x)
            sum += texture(uShadowMap, inMap + vec3(spacing * vec2(x, y), 0.0));
    return sum / 9.0;
}

void main()
{
    vec3 normal = groundNormal(tePosition.xz);

    float strata = 0.5 + 0.3 * sin(9.0 * tePosition.y) + 0.2 * sin(23.0 * tePosition.y);
    vec3 albedo = mix(SAND, mix(DARK_ROCK, PALE_ROCK, strata), smoothstep(0.15, 0.7, tePosition.y));

    float sun = sunVisibility(tePosition) * max(dot(normal, normalize(uSun)), 0.0);
    vec3 light = sun * SUNLIGHT + (0.6 + 0.4 * normal.y) * SKYLIGHT;

    // Haze hides the border of the grid.
    float haze = smoothstep(6.0, 14.0, length(tePosition.xz));
    fragColor = vec4(mix(albedo * sqrt(light), HAZE, haze), 1.0);
}
