#version 400 core
// Raises rounded peaks out of flat patches.

layout(quads, fractional_odd_spacing, ccw) in;

uniform mat4 uViewProjection;

out vec3 tePosition;

void main()
{
    float u = gl_TessCoord.x, v = gl_TessCoord.y;
    vec3 p = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, u),
                 mix(gl_in[3].gl_Position, gl_in[2].gl_Position, u), v).xyz;

    float peak = max(cos(2.0 * p.x) * cos(2.0 * p.z), 0.0);
    p.y = peak * peak * exp(-0.2 * dot(p.xz, p.xz)) + 0.03 * sin(5.0 * p.x + 3.0 * p.z);

    tePosition = p;
    gl_Position = uViewProjection * vec4(p, 1.0);
}
