#version 400 core
// Shades each triangle flat, and its back dark, so that an opening shows.

in vec3 teEye;

out vec4 fColor;

void main()
{
    vec3 normal = normalize(cross(dFdx(teEye), dFdy(teEye)));
    float light = 0.4 + 0.6 * max(dot(normal, normalize(vec3(0.4, 0.8, 0.5))), 0.0);
    fColor = vec4(vec3(0.55, 0.85, 0.85) * (gl_FrontFacing ? light : 0.25), 1.0);
}
