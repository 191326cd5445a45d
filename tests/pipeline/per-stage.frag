#version 400 core
uniform vec3 uScale;

out vec4 oColor;

void main() {
    oColor = vec4(uScale, 1.0);
}
