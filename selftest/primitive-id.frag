#version 400 core
// Green if the control and evaluation shaders' gl_PrimitiveID both were the patch's true number. The specification does
// not say what a fragment's is after tessellation, so that is not judged.

flat in ivec3 teNumbers;
out vec4 color;

void main() {
    bool agree = teNumbers == teNumbers.xxx;
    color = agree ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1);
}
