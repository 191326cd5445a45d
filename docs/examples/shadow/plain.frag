#version 400 core
// Lights the ground by a distant sun, with no shadows.

uniform vec3 uSun;  // the direction towards the sun

in vec3 tePosition;

out vec4 fColor;

void main()
{
    vec3 normal = normalize(cross(dFdx(tePosition), dFdy(tePosition)));
    float diffuse = max(dot(normal, normalize(uSun)), 0.0);
    fColor = vec4(vec3(0.95, 0.8, 0.6) * (0.3 + 0.9 * diffuse), 1.0);
}
