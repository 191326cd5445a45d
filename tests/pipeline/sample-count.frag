#version 400 core
// The samples that this invocation stands for / 5, as grey.
out vec4 oColor;

void main() {
    oColor = vec4(vec3(bitCount(gl_SampleMaskIn[0])) / 5.0, 1.0);
}
