#version 400 compatibility

void main() {
    gl_Position = ftransform();
    gl_FrontColor = gl_Color;
    gl_ClipDistance[0] = 1.0;
    gl_ClipDistance[1] = -1.0;
}
