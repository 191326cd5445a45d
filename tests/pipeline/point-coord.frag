#version 400 core
out vec4 oColor;

void main() {
    oColor = vec4(gl_PointCoord, 0.0, 1.0);
}
