#version 400 core
// One point in the middle of the viewport.
void main() {
    gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
    gl_PointSize = 12.0;
}
