#version 400 core
in vec3 teEye;
out vec4 color;

void main() {
    vec3 normal = normalize(cross(dFdx(teEye), dFdy(teEye)));
    float light = max(dot(normal, normalize(vec3(-0.5, 0.7, 0.5))), 0.0);
    color = vec4(vec3(0.3, 0.65, 0.9) * (0.2 + 0.8 * light), 1.0);
}
