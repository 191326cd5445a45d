#version 400 core
// Triangles in, lines out: the silhouette is where the normal is square to the line of sight. Where the cosine
// between them changes sign along two of a triangle's edges, a line joins those two places. It runs through
// the triangles and not along their edges, so it is smooth. Other values of the cosine give inner contours.

#include <lighting.glsl>
#include "triangle.glsl"

layout(line_strip, max_vertices = 32) out;

uniform int uContours;  // up to 16, with the silhouette

out vec3 gColor;

void trace(vec3 cosines, float value)
{
    for (int i = 0; i < 3; ++i) {
        int j = (i + 1) % 3;
        if ((cosines[i] < value) != (cosines[j] < value)) {
            vec3 p = mix(tePosition[i], tePosition[j], (value - cosines[i]) / (cosines[j] - cosines[i]));
            gColor = value == 0.0 ? IVORY : mix(TEAL, 0.45 * TEAL, value);
            // Sliding towards the eye lifts the line off the surface without moving it on screen.
            gl_Position = uProjectionMatrix * vec4((value == 0.0 ? 0.985 : 0.995) * p, 1.0);
            EmitVertex();
        }
    }
    EndPrimitive();
}

void main()
{
    vec3 cosines;
    for (int i = 0; i < 3; ++i)
        cosines[i] = dot(teNormal[i], normalize(-tePosition[i]));

    // On a ball, these contours are evenly spaced on screen.
    for (int k = 0; k < uContours; ++k) {
        float radius = 1.0 - float(k) / uContours;
        trace(cosines, sqrt(1.0 - radius * radius));
    }
}
