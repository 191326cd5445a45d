// What a tuft of grass remembers, and how that changes in one step of time. No tuft looks at another,
// so each can be updated in place, in any order.

#include "ball.glsl"

// Vectors lie on the ground, as x and z. A bend points the way that the tuft leans, and its length is
// the angle from upright, in radians.
struct Tuft {
    vec2 root;
    vec2 sway;      // the bend from the wind
    vec2 velocity;  // how fast that is changing
    vec2 pressed;   // the way that the ball has laid it: of length 1 when flat, and 0 when recovered
};

layout(std430, binding = 0) buffer Tufts { Tuft tufts[]; };

uniform float uWind;       // the bend at which a steady wind would hold the grass
uniform float uGusts;      // how much the wind varies, as a share of that
uniform float uStiffness;
uniform float uDamping;
uniform float uRecovery;   // the seconds in which pressed grass gets 63% of the way back up

// Gusts are waves that travel down the wind.
vec2 wind(vec2 place, float time)
{
    const vec2 DOWNWIND = vec2(0.8, -0.6);
    float gust = sin(2.5 * dot(place, DOWNWIND) - 3.0 * time);
    return uWind * (1.0 + uGusts * gust) * DOWNWIND;
}

// A damped spring pulls the tuft towards the wind's bend. Moving by the new velocity, and not the old,
// keeps the spring from gaining energy.
void blow(inout Tuft tuft, float time, float dt)
{
    vec2 acceleration = uStiffness * (wind(tuft.root, time) - tuft.sway) - uDamping * tuft.velocity;
    tuft.velocity += dt * acceleration;
    tuft.sway += dt * tuft.velocity;
}

// The ball lays the grass down quickly, forwards and to each side, and it gets up slowly.
void trample(inout Tuft tuft, float time, float dt)
{
    tuft.pressed *= exp(-dt / uRecovery);

    vec2 offset = (tuft.root - ORBIT * ballOutward(time)) / uRadius;
    float contact = 1.0 - smoothstep(0.7, 1.3, length(offset));
    if (contact > 0.0) {
        vec2 away = normalize(offset + 1.5 * ballForward(time));
        tuft.pressed = mix(away, tuft.pressed, exp(-30.0 * contact * dt));
    }
}

void advance(inout Tuft tuft, float time, float dt)
{
    blow(tuft, time, dt);
    trample(tuft, time, dt);
}
