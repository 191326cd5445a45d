#version 400 core
// The fragment's window depth, as grey.
out vec4 oColor;

void main() {
    oColor = vec4(vec3(gl_FragCoord.z), 1.0);
}
