#version 400 core
layout(std140) uniform Tint { vec4 uTint; };
out vec4 color;

void main() { color = uTint; }
