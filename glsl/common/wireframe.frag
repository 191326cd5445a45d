#version 400 core
// Lights the triangles from wireframe.geom and draws their edges, antialiased, in the same pass.

#include <fragment.glsl>

uniform bool uWireframe = true;
uniform bool uFlat = false;  // shade each triangle with its own normal

in vec3 gPosition;
in vec3 gNormal;
in vec3 gColor;
in vec3 gCorner;

out vec4 fragColor;

void main()
{
    vec3 color = shadeFragment(gColor, gPosition, gNormal, uFlat);
    float wire = uWireframe ? wireCoverage(gCorner, 1.1) : 0.0;
    fragColor = vec4(mix(color, 0.3 * color, 0.85 * wire), 1.0);
}
