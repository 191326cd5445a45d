#version 400 core
in Vertex { flat vec3 color; } fIn;

out vec4 oColor;

void main() {
    oColor = vec4(fIn.color, 1.0);
}
