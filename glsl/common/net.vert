#version 400 core
// Takes the control points from a uniform, so that a curve or a surface and its cage share one list,
// which can be edited while the scene runs. The scene defines POINTS, their number.

uniform vec3 uNet[POINTS];

void main()
{
    gl_Position = vec4(uNet[gl_VertexID], 1.0);
}
