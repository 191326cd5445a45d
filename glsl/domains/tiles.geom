#version 400 core
// Colours each triangle, or in point mode each point, after the outer level that made it. What belongs
// to the inner levels alone is pale, and what joins the two is grey.

#if POINT_MODE
layout(points) in;
layout(points, max_vertices = 1) out;
#else
layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
#endif

#include <lighting.glsl>

const mat4x3 EDGE_COLORS = mat4x3(TEAL, AMBER, CORAL, MOSS);

in vec4 teOnEdge[];

flat out vec3 gColor;
out vec3 gCorner;

void main()
{
    vec4 touching = vec4(0.0);
    for (int i = 0; i < gl_in.length(); ++i)
        touching += teOnEdge[i];

    // A triangle lies along an edge if two of its corners are on it.
    vec4 along = step(POINT_MODE == 1 ? 1.0 : 2.0, touching);
    vec3 color = touching == vec4(0.0) ? IVORY : SLATE;
    if (along != vec4(0.0))
        color = EDGE_COLORS * along / dot(along, along);

    for (int i = 0; i < gl_in.length(); ++i) {
        gColor = color;
        gCorner = vec3(i == 0, i == 1, i == 2);
        gl_Position = gl_in[i].gl_Position;
        EmitVertex();
    }
}
