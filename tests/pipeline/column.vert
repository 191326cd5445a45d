#version 400 core
// A strip of four vertices over some of the viewport's four columns, wound anticlockwise.
uniform vec2 uSpan = vec2(0.0, 4.0);
uniform float uZ = 0.0;
uniform float uSlope = 0.0; // what z gains from the left side to the right

out vec2 vCorner;

void main() {
    vCorner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    float x = mix(uSpan.x, uSpan.y, vCorner.x) / 2.0 - 1.0;
    gl_Position = vec4(x, vCorner.y * 2.0 - 1.0, uZ + uSlope * vCorner.x, 1.0);
}
