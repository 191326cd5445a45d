// A blast that starts at the tip of the spout and sweeps along the teapot.

uniform float uBlast;  // how far it has come: 0 leaves the teapot whole, and by 1 nothing is left
uniform float uTime;   // rocks it to and fro

// How long ago the blast took this triangle; negative if it has not yet.
float age(inout uint seed)
{
    vec3 spout = (uModelViewMatrix * vec4(1.7, 0.5, 0.0, 1.0)).xyz;
    float reach = uBlast * (4.0 + 3.0 * (1.0 - uBlast) * sin(uTime));
    return reach - distance(positionAt(vec3(1.0 / 3.0)), spout) - 0.45 * random(seed);
}
