#version 400 core
// A width and a height, where 20 pixels are full red or green.
uniform vec2 uSize;

out vec4 oColor;

void main() {
    oColor = vec4(uSize / 20.0, 0.0, 1.0);
}
