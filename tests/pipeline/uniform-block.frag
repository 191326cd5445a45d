#version 400 core
layout(std140) uniform Paint {
    vec3 tint;
    float gain;
};

out vec4 oColor;

void main() {
    oColor = vec4(tint * gain, 1.0);
}
