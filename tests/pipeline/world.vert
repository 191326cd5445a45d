#version 400 core
in vec4 aPosition;

uniform mat4 uModel;
uniform mat4 uViewProjection;

out vec4 vWorld;

void main() {
    vWorld = uModel * aPosition;
    gl_Position = uViewProjection * vWorld;
}
