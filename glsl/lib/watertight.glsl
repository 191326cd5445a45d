// Cubic Bézier curves and patches that give the same bits from either end. Two patches may run along their shared
// edge in opposite directions, and a sum rounded in another order can let a pixel through.
#ifndef WATERTIGHT_GLSL
#define WATERTIGHT_GLSL

vec3 watertightCurve(vec3 b0, vec3 b1, vec3 b2, vec3 b3, float t)
{
    precise float s = 1.0 - t;  // exact, for a tessellation coordinate
    precise vec3 p = (s * s * s * b0 + t * t * t * b3) + 3.0 * (s * t) * (s * b1 + t * b2);
    return p;
}

// The net is given row by row, u running along each row.
vec3 watertightPatch(vec3 b[16], vec2 uv)
{
    return watertightCurve(watertightCurve(b[0], b[1], b[2], b[3], uv.x),
                           watertightCurve(b[4], b[5], b[6], b[7], uv.x),
                           watertightCurve(b[8], b[9], b[10], b[11], uv.x),
                           watertightCurve(b[12], b[13], b[14], b[15], uv.x), uv.y);
}

#endif
