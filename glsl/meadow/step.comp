#version 430 core
// Moves every tuft on by one frame: reads what the last frame left in the buffer, and writes it back.

#include "tuft.glsl"

layout(local_size_x = 64) in;

uniform float uTime;
uniform float uDeltaTime;

void main()
{
    // Too long a step would make the spring blow up. After a slow frame, the grass loses time instead.
    float dt = clamp(uDeltaTime, 0.0, 1.0 / 15.0);

    Tuft tuft = tufts[gl_GlobalInvocationID.x];
    advance(tuft, uTime, dt);
    tufts[gl_GlobalInvocationID.x] = tuft;
}
