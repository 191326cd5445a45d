#version 400 core
// Colours the ground by its height, and shades each triangle flat.

in vec3 tePosition;

out vec4 fColor;

const vec3 WATER = vec3(0.1, 0.35, 0.6);
const vec3 SAND = vec3(0.9, 0.8, 0.55);
const vec3 GRASS = vec3(0.2, 0.5, 0.2);

void main()
{
    vec3 color = mix(WATER, SAND, smoothstep(-0.12, -0.05, tePosition.y));
    color = mix(color, GRASS, smoothstep(0.0, 0.15, tePosition.y));

    vec3 normal = normalize(cross(dFdx(tePosition), dFdy(tePosition)));
    float diffuse = max(dot(normal, normalize(vec3(-0.5, 0.7, 0.5))), 0.0);
    fColor = vec4(color * (0.3 + 0.7 * diffuse), 1.0);
}
