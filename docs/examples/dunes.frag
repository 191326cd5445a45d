#version 400 core
in vec3 place;

out vec4 color;

void main()
{
    vec3 normal = normalize(cross(dFdx(place), dFdy(place)));
    color = vec4(vec3(0.95, 0.75, 0.45) * (0.25 + 0.75 * max(dot(normal, vec3(0.5, 0.7, 0.5)), 0.0)), 1.0);
}
