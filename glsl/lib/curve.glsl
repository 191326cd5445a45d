// What an evaluation shader that makes lines or points hands to line.frag or dot.frag in glsl/common.
// After `Define POINT_MODE 1` in the scene, the same shader makes its vertices alone.
#ifndef CURVE_GLSL
#define CURVE_GLSL

#ifndef POINT_MODE
#define POINT_MODE 0
#endif
#if POINT_MODE
layout(point_mode) in;
#endif

uniform mat4 uModelViewProjectionMatrix;

out vec3 teColor;

// Takes a point in model space.
void outputCurve(vec3 position, vec3 color)
{
    teColor = color;
    gl_Position = uModelViewProjectionMatrix * vec4(position, 1.0);
}

#endif
