// The curve that the adaptive shaders draw, for t from 0 to 1: nearly straight, with a burst of waves in the middle.
vec2 curve(float t)
{
    float x = 4.0 * t - 2.0;
    return vec2(x, 0.6 * exp(-4.0 * x * x) * cos(9.0 * x));
}

// The curve is measured in this many equal steps of t, one for each invocation of the control shader.
#define STEPS 32
