#version 400 core
// Covers the viewport up to uScale of its width. The fragment shader has a uScale of another type.
uniform float uScale;

void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(corner * vec2(uScale, 1.0) * 2.0 - 1.0, 0.0, 1.0);
}
