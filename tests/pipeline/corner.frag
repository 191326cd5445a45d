#version 400 core
// Red grows to the right of the strip, and green towards its top.
in vec2 vCorner;

out vec4 oColor;

void main() {
    oColor = vec4(vCorner, 0.0, 1.0);
}
