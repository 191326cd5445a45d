// Tessellation levels that keep a bicubic Bézier patch within some pixels of its true surface, for control shaders.
//
// A triangle that spans (du, dv) misses a surface P by at most |Puu du² + 2 Puv du dv + Pvv dv²| / 8. Filip, Magedson and
// Markot (1986) bound each of the three terms apart. Here the sum is bounded as a whole, which is tighter: it is a bicubic
// patch itself, so it lies within the hull of its 16 coefficients.
//
// A level is a patch's *density*, which never changes, times a scale that follows the camera and is the same for the whole
// model. Each density is a power of two. That is for the triangles that join an edge to the patch's interior: a tessellator
// with fractional spacing halves its segments in a fixed order, so those triangles lean far along the edge unless the two
// levels are in such a ratio, and no finer level straightens them.
//
// Control points are in model coordinates, row by row, with u running along each row.
#ifndef ERROR_BOUND_GLSL
#define ERROR_BOUND_GLSL

// The factor from densities to levels, for a model whose nearest point is at this depth.
float levelScaleWithin(float pixels, float depth, mat4 projection, vec2 viewport)
{
    float pixelsPerUnit = 0.5 * viewport.y * projection[1][1] / max(depth, 0.01);
    return sqrt(pixelsPerUnit / (8.0 * pixels));
}

// Coefficient i of a cubic's first or second derivative, when that is written as a cubic again.
vec3 slopeAt(vec3 p0, vec3 p1, vec3 p2, vec3 p3, int i)
{
    return i == 0 ? 3.0 * (p1 - p0) : i == 1 ? 2.0 * p2 - p1 - p0 : i == 2 ? p3 + p2 - 2.0 * p1 : 3.0 * (p3 - p2);
}

vec3 bendAt(vec3 p0, vec3 p1, vec3 p2, vec3 p3, int i)
{
    precise vec3 first = (p0 + p2) - 2.0 * p1, second = (p1 + p3) - 2.0 * p2;
    precise vec3 bend = 2.0 * (float(3 - i) * first + float(i) * second);
    return bend;
}

// The density of an edge. It looks at that edge alone, and gives the same bits from either end, so that neighbours agree.
// The triangles beside it also bend across it and twist, which it cannot see, so it allows for half as much
// again as its own bend, and for its length. Those two factors were found by measuring, and are not part of the bound.
float edgeDensity(vec3 p0, vec3 p1, vec3 p2, vec3 p3)
{
    precise float bend = max(length(bendAt(p0, p1, p2, p3, 0)), length(bendAt(p0, p1, p2, p3, 3)));
    precise float allowed = 1.5 * bend + 0.5 * distance(p0, p3);
    return exp2(ceil(0.5 * log2(max(allowed, 1e-12))));
}

// Whether cells of this size keep the second derivative along their sides and diagonals below 1.
bool isFineEnough(vec2 cell, vec3 uu[16], vec3 uv[16], vec3 vv[16])
{
    float most = 0.0;
    for (int k = 0; k < 16; ++k) {
        vec3 alongU = cell.x * cell.x * uu[k], alongV = cell.y * cell.y * vv[k], twist = 2.0 * cell.x * cell.y * uv[k];
        most = max(most, max(max(length(alongU), length(alongV)), max(length(alongU + alongV + twist), length(alongU + alongV - twist))));
    }
    return most <= 1.0;
}

// The densities along u and along v. They start from `least`, which should be those of the patch's densest edges.
vec2 innerDensities(vec3 p[16], vec2 least)
{
    vec3 uu[16], uv[16], vv[16];
    vec2 most = vec2(0.0);
    for (int k = 0; k < 16; ++k) {
        int i = k % 4, j = k / 4;
        vec3 slopes[4];
        for (int row = 0; row < 4; ++row)
            slopes[row] = slopeAt(p[4 * row], p[4 * row + 1], p[4 * row + 2], p[4 * row + 3], i);
        uu[k] = bendAt(p[4 * j], p[4 * j + 1], p[4 * j + 2], p[4 * j + 3], i);
        vv[k] = bendAt(p[i], p[i + 4], p[i + 8], p[i + 12], j);
        uv[k] = slopeAt(slopes[0], slopes[1], slopes[2], slopes[3], j);
        most = max(most, vec2(length(uu[k]), length(vv[k])));
    }

    // Double the direction in which a cell bends more, until the bound holds.
    vec2 density = least;
    for (int doubling = 0; doubling < 8 && !isFineEnough(1.0 / density, uu, uv, vv); ++doubling) {
        vec2 bend = most / (density * density);
        density *= bend.x > bend.y ? vec2(2.0, 1.0) : vec2(1.0, 2.0);
    }
    return density;
}

#endif
