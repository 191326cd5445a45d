// A ball that rolls round a circle. Its place follows from the time alone, so it needs no state.

const float ORBIT = 1.1;  // the circle's radius

uniform float uRadius;
uniform float uSpeed;

// The unit vector from the middle of the meadow towards the ball, as x and z.
vec2 ballOutward(float time)
{
    float angle = uSpeed * time / ORBIT;
    return vec2(sin(angle), cos(angle));
}

// The direction in which it rolls.
vec2 ballForward(float time)
{
    vec2 outward = ballOutward(time);
    return vec2(outward.y, -outward.x);
}
