#version 430 core
// Adds up the rings from all the raindrops, once for each texel. The vertices and the pixels then need
// only read the sum, so drawing costs the same however hard it rains.

layout(local_size_x = 8, local_size_y = 8) in;

// The height, its slopes along x and z, and its curvature. The image covers x and z from -1 to 1.
layout(rgba32f) writeonly uniform image2D uWaves;

uniform float uRate;  // drops a second
uniform float uAmplitude;
uniform float uWavelength;
uniform float uSpeed;  // of a ring as a whole
uniform float uTime;

const float PI = 3.14159265;
const float LIFE = 3.2;  // the seconds that a ring lasts

// Where drop n falls. Steps of two irrational lengths cover the pool evenly.
vec2 dropPlace(int n)
{
    return 1.5 * (fract(0.5 + float(n) * vec2(0.7548777, 0.5698403)) - 0.5);
}

// A few crests under a bell curve: their height, and its derivative by r, the distance from the drop.
// As on deep water, the crests move twice as fast as the bell, so they rise behind it and die in front.
vec2 wavePacket(float r, float age)
{
    float k = 2.0 * PI / uWavelength;
    float phase = k * (r - 2.0 * uSpeed * age);
    float ahead = (r - uSpeed * age) / uWavelength;
    float bell = exp(-ahead * ahead);
    return bell * vec2(cos(phase), -k * sin(phase) - 2.0 * ahead / uWavelength * cos(phase));
}

// One drop's share of a texel that lies at `offset` from it.
vec4 ring(vec2 offset, float age)
{
    // Rounding the distance off near 0 keeps the middle from being a spike, which would have no slope.
    float core = 0.2 * uWavelength;
    float r = sqrt(dot(offset, offset) + core * core);

    float strength = uAmplitude * smoothstep(0.0, 0.15, age) * (1.0 - smoothstep(0.0, LIFE, age));
    vec2 wave = strength * wavePacket(r, age);

    // A sine wave's curvature is -k² times its height. That is near enough for the light on the floor.
    float k = 2.0 * PI / uWavelength;
    return vec4(wave.x, wave.y * offset / r, -k * k * wave.x);
}

void main()
{
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    vec2 place = 2.0 * (vec2(texel) + 0.5) / vec2(imageSize(uWaves)) - 1.0;

    // Drop n falls at the time n / uRate, so the time alone says which rings there are.
    int oldest = int(ceil((uTime - LIFE) * uRate));
    int newest = int(floor(uTime * uRate));

    vec4 sum = vec4(0.0);
    for (int n = oldest; n <= newest; ++n)
        sum += ring(place - dropPlace(n), uTime - float(n) / uRate);

    imageStore(uWaves, texel, sum);
}
