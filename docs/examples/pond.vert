#version 400 core
in vec3 aPosition;
out vec2 vPlace;

void main() {
    vPlace = aPosition.xz;
}
