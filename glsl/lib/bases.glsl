// Cubic curves and bicubic patches in the four classic bases.
//
// A basis is a matrix M that turns four control values into a polynomial's coefficients, so the
// weights of the four at t are (1, t, t^2, t^3) M. Each line below is one weight's polynomial.
#ifndef BASES_GLSL
#define BASES_GLSL

// Runs from the first point to the last, heading for the two between.
const mat4 BEZIER = mat4(
    1, -3,  3, -1,
    0,  3, -6,  3,
    0,  0,  3, -3,
    0,  0,  0,  1);

// Touches no point, but spans that share three points join with continuous curvature.
const mat4 BSPLINE = mat4(
    1, -3,  3, -1,
    4,  0, -6,  3,
    1,  3,  3, -3,
    0,  0,  0,  1) / 6.0;

// Runs from the second point to the third; spans that share three points join with one tangent.
const mat4 CATMULL_ROM = mat4(
    0, -1,  2, -1,
    2,  0, -5,  3,
    0,  1,  4, -3,
    0,  0, -1,  1) / 2.0;

// Takes the start, the end, the derivative at the start and the derivative at the end.
const mat4 HERMITE = mat4(
    1,  0, -3,  2,
    0,  0,  3, -2,
    0,  1, -2,  1,
    0,  0, -1,  1);

// (1, t, t^2, t^3), and its first and second derivatives.
vec4 powers(float t)    { return vec4(1.0, t, t * t, t * t * t); }
vec4 dPowers(float t)   { return vec4(0.0, 1.0, 2.0 * t, 3.0 * t * t); }
vec4 ddPowers(float t)  { return vec4(0.0, 0.0, 2.0, 6.0 * t); }

// The weights of the four control values at t, and their first and second derivatives.
vec4 weights(mat4 basis, float t)   { return powers(t) * basis; }
vec4 dWeights(mat4 basis, float t)  { return dPowers(t) * basis; }
vec4 ddWeights(mat4 basis, float t) { return ddPowers(t) * basis; }

// A point of a curve, or with dWeights its derivative.
vec3 blend(vec3 p[4], vec4 w)
{
    return w.x * p[0] + w.y * p[1] + w.z * p[2] + w.w * p[3];
}

// A point of a patch whose net is given row by row, u running along each row.
// With dWeights for wu or wv, a partial derivative.
vec3 blend(vec3 p[16], vec4 wu, vec4 wv)
{
    vec3 sum = vec3(0.0);
    for (int row = 0; row < 4; ++row)
        sum += wv[row] * blend(vec3[4](p[4 * row], p[4 * row + 1], p[4 * row + 2], p[4 * row + 3]), wu);
    return sum;
}

// A patch's point at uv, and its normal dP/du x dP/dv, which is not of unit length.
void bicubic(mat4 basis, vec3 p[16], vec2 uv, out vec3 position, out vec3 normal)
{
    vec4 wu = weights(basis, uv.x), wv = weights(basis, uv.y);
    position = blend(p, wu, wv);
    normal = cross(blend(p, dWeights(basis, uv.x), wv), blend(p, wu, dWeights(basis, uv.y)));
}

// A point of a Bézier curve that has the same bits when the curve is run backwards, at 1 - t. Two
// patches that compute their shared edge this way leave no pixel between them.
vec3 bezierEdge(vec3 p0, vec3 p1, vec3 p2, vec3 p3, float t)
{
    precise float s = 1.0 - t;
    precise vec3 point = (s * s * s * p0 + t * t * t * p3) + 3.0 * (s * t) * (s * p1 + t * p2);
    return point;
}

#endif
