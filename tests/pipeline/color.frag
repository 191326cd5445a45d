#version 400 core
uniform vec4 uColor;

out vec4 oColor;

void main() {
    oColor = uColor;
}
