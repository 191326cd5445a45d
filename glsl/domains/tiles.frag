#version 400 core
// Draws what tiles.geom makes: outlined triangles, hatched when seen from behind, or round dots.

#include <fragment.glsl>

flat in vec3 gColor;
in vec3 gCorner;

out vec4 fragColor;

void main()
{
#if POINT_MODE
    float r = 2.0 * distance(gl_PointCoord, vec2(0.5));
    fragColor = vec4(gColor, clamp((1.0 - r) / fwidth(r), 0.0, 1.0));
#else
    bool hatched = !gl_FrontFacing && mod(gl_FragCoord.y, 4.0) < 2.0;
    fragColor = vec4(mix(hatched ? 0.6 * gColor : gColor, NIGHT, wireCoverage(gCorner, 2.0)), 1.0);
#endif
}
