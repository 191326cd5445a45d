#version 400 core
// One triangle that covers the frame, and the direction in which each of its corners is seen.

uniform mat4 uViewProjectionMatrixInverse;
uniform vec3 uEye;

out vec3 vDirection;

void main()
{
    gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.99, 1.0);
    vec4 p = uViewProjectionMatrixInverse * gl_Position;
    vDirection = p.xyz / p.w - uEye;
}
