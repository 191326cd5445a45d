// The hills, and the grid of patches that covers them: what the pre-pass and the draw must agree on.
// Corners are numbered from 0 to CELLS along x and z. A patch, or cell, has the number of its least corner.

const int CELLS = 32;

uniform float uHeight;
uniform float uPixels;  // the length on screen that a segment should have
uniform vec3 uEye;
uniform vec2 uViewport;

// The point of the ground at a place on the grid. Its y is from 0 to uHeight.
vec3 ground(vec2 place)
{
    vec2 p = place - 0.5 * float(CELLS);
    float hills = sin(0.7 * p.x + sin(0.4 * p.y)) * cos(0.6 * p.y);
    float knolls = sin(1.9 * p.x + 0.8 * p.y) * sin(1.7 * p.y - 0.6 * p.x);
    return vec3(p.x, uHeight * (0.5 + 0.42 * hills + 0.08 * knolls), p.y);
}

// An edge starts at a corner, and runs for one cell along an axis.
const int ALONG_X = 0, ALONG_Z = 1;

// Cuts an edge into segments that would be uPixels long if it faced the eye.
float edgeLevel(ivec2 corner, int axis, mat4 projection)
{
    precise vec3 a = ground(vec2(corner));
    precise vec3 b = ground(vec2(corner + (axis == ALONG_X ? ivec2(1, 0) : ivec2(0, 1))));

    float focalLength = 0.5 * uViewport.y * length(transpose(projection)[1].xyz);  // in pixels
    precise float pixels = focalLength * distance(a, b) / max(distance(0.5 * (a + b), uEye), 0.01);
    return clamp(pixels / uPixels, 1.0, 63.0);
}

// An edge's place in the buffer of levels: first all those along x, then all those along z.
const int EDGES_PER_AXIS = CELLS * (CELLS + 1);

int edgeIndex(ivec2 corner, int axis)
{
    return axis == ALONG_X ? CELLS * corner.y + corner.x : EDGES_PER_AXIS + CELLS * corner.x + corner.y;
}
