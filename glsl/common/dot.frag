#version 400 core
// Draws the points from an evaluation shader that includes <curve.glsl> as round dots.

uniform bool uShow = true;

in vec3 teColor;

out vec4 fragColor;

void main()
{
    float r = 2.0 * distance(gl_PointCoord, vec2(0.5));
    float coverage = clamp((1.0 - r) / fwidth(r), 0.0, 1.0);
    if (!uShow || coverage < 0.1)
        discard;
    fragColor = vec4(mix(teColor, vec3(1.0), 0.25), coverage);
    // A little nearer than it is, to cover the lines that meet at it.
    gl_FragDepth = gl_FragCoord.z - 0.01 * (1.0 - gl_FragCoord.z);
}
