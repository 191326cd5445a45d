#version 400 core
// Fills the frame. The first distance cuts off its left half, and the second its lower half.
out float gl_ClipDistance[2];

void main() {
    gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0, 0.0, 1.0);
    gl_ClipDistance[0] = gl_Position.x;
    gl_ClipDistance[1] = gl_Position.y;
}
