#version 400 core
// The texel under the fragment.
uniform sampler2D uTexture;

out vec4 oColor;

void main() {
    oColor = vec4(texelFetch(uTexture, ivec2(gl_FragCoord.xy), 0).rgb, 1.0);
}
