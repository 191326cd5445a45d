// A unit sphere raised into ridges, with the two bounds that culling needs: how high, and how steep.

uniform float uRelief;

const float FREQUENCY = 22.0;

// From 0 to 1, with its gradient in xyz and its value in w. It is a gyroid, which runs from -1.5 to 1.5.
vec4 ridges(vec3 direction)
{
    vec3 s = sin(FREQUENCY * direction), c = cos(FREQUENCY * direction);
    return vec4(FREQUENCY * (c * c.yzx - s * s.zxy), dot(s, c.yzx) + 1.5) / 3.0;
}

// The gyroid's gradient is never longer than the square root of 3.
float steepestSlope()
{
    return atan(uRelief * FREQUENCY * sqrt(3.0) / 3.0);
}
