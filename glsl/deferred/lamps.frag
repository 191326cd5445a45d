#version 400 core
// Lights each pixel of the G-buffer by every lamp, in eye space. The cost depends on the pixels and the lamps, and not
// on the tessellation level.

#include <lighting.glsl>

struct Lamp {
    vec3 position;  // in world space
    vec3 color;
};

layout(std140) uniform Lamps {
    Lamp uLamps[5];
};

const int LIT = 0, ALBEDO = 1, NORMAL = 2, DEPTH = 3;
uniform int uShow;
uniform float uRange;  // the distance at which a lamp's light ends

uniform sampler2D uAlbedos;
uniform sampler2D uNormals;
uniform sampler2D uDepths;

uniform mat4 uViewMatrix;
uniform mat4 uProjectionMatrixInverse;

in vec2 vScreen;

out vec4 fragColor;

// The point in eye space that this pixel shows at a depth from 0 to 1.
vec3 unproject(float depth)
{
    vec4 p = uProjectionMatrixInverse * vec4(vScreen, 2.0 * depth - 1.0, 1.0);
    return p.xyz / p.w;
}

// How much of a lamp's light a surface sends to the eye: Lambert's diffuse term and Blinn's highlight.
vec3 reflected(vec3 lamp, vec3 position, vec3 normal, vec3 albedo, float gloss)
{
    vec3 toLamp = normalize(lamp - position), toEye = normalize(-position);
    float d = distance(lamp, position);
    float attenuation = (1.0 - smoothstep(0.0, uRange, d)) * 3.6 / (1.0 + d * d);

    float highlight = pow(max(dot(normal, normalize(toLamp + toEye)), 0.0), 10.0 + 120.0 * gloss);
    return attenuation * max(dot(normal, toLamp), 0.0) * (albedo * albedo + 3.0 * gloss * highlight);
}

// The glow of the lamp itself, from how near it comes to the line of sight between the eye and `position`.
float glow(vec3 lamp, vec3 position)
{
    vec3 nearest = position * clamp(dot(lamp, position) / dot(position, position), 0.0, 1.0);
    vec3 miss = lamp - nearest;
    return 0.003 / (0.0003 + dot(miss, miss));
}

void main()
{
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 material = texelFetch(uAlbedos, pixel, 0);
    vec3 normal = texelFetch(uNormals, pixel, 0).xyz;
    float depth = texelFetch(uDepths, pixel, 0).r;
    vec3 position = unproject(depth);

    // Light adds up in linear units, which are near enough the square of what a screen is sent.
    bool isSurface = depth < 1.0;
    vec3 light = NIGHT * NIGHT;
    for (int i = 0; i < uLamps.length(); ++i) {
        vec3 lamp = (uViewMatrix * vec4(uLamps[i].position, 1.0)).xyz;
        vec3 color = uLamps[i].color * uLamps[i].color;
        light += color * glow(lamp, position);
        if (isSurface)
            light += color * reflected(lamp, position, normal, material.rgb, material.a);
    }

    switch (uShow) {
    case ALBEDO: fragColor = vec4(material.rgb, 1.0); break;
    case NORMAL: fragColor = vec4(isSurface ? 0.5 * normal + 0.5 : NIGHT, 1.0); break;
    case DEPTH:  fragColor = vec4(vec3(-position.z / 20.0), 1.0); break;
    default:     fragColor = vec4(sqrt(1.0 - exp(-light)), 1.0);  // bright light rolls off, and does not clip
    }
}
