#version 430 core
layout(std430, binding = 1) readonly buffer Colors {
    vec4 colors[];
};

out vec4 oColor;

// The last element, so that both ends of the bound range matter.
void main() {
    oColor = colors[colors.length() - 1];
}
