#version 430 core
// Runs once, and gives every tuft its first state: a random place in its own cell of a grid.

#include <random.glsl>
#include "tuft.glsl"

// A work group is one row of the grid.
layout(local_size_x = 64) in;

const float SIZE = 1.8;  // from the middle of the meadow to its side

uniform float uHeadStart;  // the seconds that have passed already
uniform float uTime;

void main()
{
    uint index = gl_GlobalInvocationID.x;
    uint seed = index;
    vec2 cell = vec2(gl_LocalInvocationID.x, gl_WorkGroupID.x);
    vec2 place = (cell + abs(randomVector(seed).xy)) / float(gl_WorkGroupSize.x);

    Tuft tuft = Tuft(SIZE * (2.0 * place - 1.0), vec2(0.0), vec2(0.0), vec2(0.0));

    const float DT = 1.0 / 30.0;
    for (int stepsLeft = int(round(uHeadStart / DT)); stepsLeft > 0; --stepsLeft)
        advance(tuft, uTime - float(stepsLeft) * DT, DT);

    tufts[index] = tuft;
}
