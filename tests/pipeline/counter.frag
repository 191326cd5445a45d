#version 420 core
layout(binding = 0) uniform atomic_uint uCounter;

out vec4 oColor;

void main() {
    oColor = vec4(vec3(atomicCounter(uCounter)) / 255.0, 1.0);
}
