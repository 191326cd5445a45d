#version 400 core
// White where the light reaches, and 0.2 grey in shadow.
in vec4 vWorld;

uniform mat4 uLight;
uniform sampler2DShadow uDepths;

out vec4 oColor;

void main() {
    vec4 clip = uLight * vWorld;
    float lit = texture(uDepths, clip.xyz / clip.w * 0.5 + 0.5);
    oColor = vec4(vec3(mix(0.2, 1.0, lit)), 1.0);
}
