// Repeatable random numbers. They come from integer arithmetic, so every driver gives the same ones.
#ifndef RANDOM_GLSL
#define RANDOM_GLSL

// Spreads every bit of n over the result. Nest it to make one seed of several numbers.
uint scramble(uint n)
{
    n = (n ^ (n >> 16)) * 0x9e3779b1u + 1u;
    n = (n ^ (n >> 15)) * 0x6a09e667u;
    return n ^ (n >> 16);
}

// A number from 0 up to 1. Each call moves the seed on.
float random(inout uint seed)
{
    seed = scramble(seed);
    return float(seed >> 8) / 16777216.0;
}

// A point in the cube from -1 to 1.
vec3 randomVector(inout uint seed)
{
    float x = random(seed), y = random(seed), z = random(seed);
    return 2.0 * vec3(x, y, z) - 1.0;
}

#endif
