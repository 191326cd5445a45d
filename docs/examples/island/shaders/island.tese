#version 400 core
// Raises a rocky island out of flat patches.

layout(quads, equal_spacing, ccw) in;

uniform mat4 uModelView, uProjection;
uniform float uHeight;

out vec3 tePosition;

void main()
{
    float u = gl_TessCoord.x, v = gl_TessCoord.y;
    vec3 p = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, u),
                 mix(gl_in[3].gl_Position, gl_in[2].gl_Position, u), v).xyz;

    float dome = exp(-0.3 * dot(p.xz, p.xz));
    float ridges = sin(4.1 * p.x + 1.0) * cos(3.3 * p.z) + 0.5 * sin(7.0 * p.x + 5.0 * p.z);
    p.y = uHeight * (dome * (1.2 + 0.25 * ridges) - 0.3);

    tePosition = p;
    gl_Position = uProjection * uModelView * vec4(p, 1.0);
}
