// A second camera, which circles the planet, so that what is culled for it can be seen from outside.

uniform float uOrbit;  // degrees round y
uniform float uField;  // degrees from the top of its view to the bottom

const float PROBE_NEAR = 0.25, PROBE_FAR = 3.5;

// From the planet's space to the probe's clip space.
mat4 probeMatrix()
{
    vec3 eye = 2.5 * vec3(sin(radians(uOrbit)), 0.0, cos(radians(uOrbit)));

    // It looks at the horizon, not at the centre.
    vec3 back = normalize(eye - vec3(0.0, 0.55, 0.0)), right = normalize(cross(vec3(0.0, 1.0, 0.0), back));
    mat4 view = inverse(mat4(vec4(right, 0), vec4(cross(back, right), 0), vec4(back, 0), vec4(eye, 1)));

    float f = 1.0 / tan(radians(0.5 * uField)), depth = PROBE_NEAR - PROBE_FAR;
    mat4 projection = mat4(f / 1.8, 0, 0, 0,
                           0, f, 0, 0,
                           0, 0, (PROBE_NEAR + PROBE_FAR) / depth, -1,
                           0, 0, 2.0 * PROBE_NEAR * PROBE_FAR / depth, 0);
    return projection * view;
}
