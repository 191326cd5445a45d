#version 420 core
// Stores a colour in one texel of an image, and shows it too.
#ifndef IMAGE
#define IMAGE image2D
#endif
#ifndef COORD
#define COORD ivec2
#endif

layout(rgba8) writeonly uniform IMAGE uImage;
uniform vec3 uAt = vec3(0.0);
uniform vec4 uColor;

out vec4 oColor;

void main() {
    imageStore(uImage, COORD(uAt), uColor);
    oColor = uColor;
}
