#version 400 core
// Four copies of one control net, two by two: each instance is for one basis.

uniform vec3 uNet[16];

out int vBasis;

void main()
{
    vec2 place = vec2(gl_InstanceID % 2, gl_InstanceID / 2) - 0.5;
    vBasis = gl_InstanceID;
    gl_Position = vec4(uNet[gl_VertexID] + vec3(4.4 * place.x, 0.0, 4.8 * place.y), 1.0);
}
