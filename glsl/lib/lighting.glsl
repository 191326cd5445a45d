// A studio for any surface: a warm key light, a cool fill and a rim, all fixed to the camera.
// Positions and normals are in eye space. Colours go in and come out as they look on screen.
#ifndef LIGHTING_GLSL
#define LIGHTING_GLSL

// The gallery's palette. NIGHT is the default background.
const vec3 IVORY = vec3(0.93, 0.90, 0.83);
const vec3 AMBER = vec3(0.96, 0.68, 0.28);
const vec3 CORAL = vec3(0.92, 0.42, 0.33);
const vec3 TEAL  = vec3(0.24, 0.68, 0.68);
const vec3 MOSS  = vec3(0.50, 0.68, 0.33);
const vec3 SLATE = vec3(0.40, 0.50, 0.58);
const vec3 NIGHT = vec3(0.07, 0.11, 0.13);

// Unit vectors towards the two lights.
const vec3 KEY_LIGHT  = normalize(vec3(-0.50, 0.70, 0.55));
const vec3 FILL_LIGHT = normalize(vec3(0.85, -0.10, 0.40));

// A colour for t from 0 to 1: teal, ivory, amber, coral.
vec3 ramp(float t)
{
    vec3 color = mix(TEAL, IVORY, clamp(3.0 * t, 0.0, 1.0));
    color = mix(color, AMBER, clamp(3.0 * t - 1.0, 0.0, 1.0));
    return mix(color, CORAL, clamp(3.0 * t - 2.0, 0.0, 1.0));
}

// The colour of the side that `normal` points out of. The normal may have any length but 0.
vec3 shadeFront(vec3 albedo, vec3 position, vec3 normal)
{
    vec3 n = normalize(normal);
    vec3 toEye = normalize(-position);

    float key = max(dot(n, KEY_LIGHT), 0.0);
    float fill = max(dot(n, FILL_LIGHT), 0.0);
    vec3 ambient = mix(vec3(0.020, 0.022, 0.030), vec3(0.075, 0.095, 0.120), 0.5 + 0.5 * n.y);
    vec3 diffuse = ambient + key * vec3(0.88, 0.82, 0.74) + fill * vec3(0.07, 0.11, 0.16);

    float highlight = key * pow(max(dot(n, normalize(KEY_LIGHT + toEye)), 0.0), 70.0);
    float rim = pow(max(1.0 - abs(dot(n, toEye)), 0.0), 4.0);

    // Light adds up in linear units, which are near enough the square of what a screen is sent.
    return sqrt(albedo * albedo * diffuse + 0.22 * highlight + rim * vec3(0.07, 0.11, 0.14));
}

// The colour of whichever side faces the eye.
vec3 shade(vec3 albedo, vec3 position, vec3 normal)
{
    return shadeFront(albedo, position, faceforward(normal, position, normal));
}

// The colour of a hair or a wire, which has a direction but no one normal.
vec3 shadeStrand(vec3 albedo, vec3 position, vec3 tangent)
{
    vec3 t = normalize(tangent);
    float toLight = dot(t, KEY_LIGHT);
    float toHalfway = dot(t, normalize(KEY_LIGHT + normalize(-position)));
    float diffuse = sqrt(max(1.0 - toLight * toLight, 0.0));
    float highlight = pow(max(1.0 - toHalfway * toHalfway, 0.0), 40.0);
    return albedo * sqrt(0.25 + 0.6 * diffuse + 0.4 * highlight);
}

#endif
