#version 400 core
// Shows one strip of the surface under a low sun. Displaced triangles are lit by their own normals, to show
// what is really there. Bump mapping takes the map's: all the detail, but nothing stands up or hides anything.

#include "relief.glsl"

uniform bool uBumpOnly = false;
uniform vec2 uStrip;  // the range of x to keep
uniform vec3 uColor;

const vec3 SUN = normalize(vec3(-0.8, 0.45, -0.25));

in vec3 tePosition;

out vec4 fragColor;

void main()
{
    vec3 facet = cross(dFdx(tePosition), dFdy(tePosition));
    if (tePosition.x < uStrip[0] || tePosition.x > uStrip[1])
        discard;

    vec3 n = normalize(uBumpOnly ? normalAt(tePosition.xz) : facet);
    vec3 light = max(dot(n, SUN), 0.0) * vec3(1.1, 1.03, 0.95) + n.y * vec3(0.03, 0.045, 0.07);
    fragColor = vec4(uColor * sqrt(max(light, 0.0)), 1.0);
}
