#version 400 core
// A level's width and height, where 20 texels are full red or green.
uniform sampler2D uTexture;
uniform int uLevel = 0;

out vec4 oColor;

void main() {
    oColor = vec4(vec2(textureSize(uTexture, uLevel)) / 20.0, 0.0, 1.0);
}
