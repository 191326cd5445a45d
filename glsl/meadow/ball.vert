#version 430 core
// Puts a unit sphere where the ball is, turned by as far as it has rolled.

#include "ball.glsl"

uniform float uTime;

uniform mat4 uModelViewMatrix;
uniform mat4 uProjectionMatrix;
uniform mat3 uNormalMatrix;

in vec3 aPosition;

out vec3 vOnBall;    // before it is turned, for the pattern
out vec3 vPosition;  // in eye space
out vec3 vNormal;    // in eye space

void main()
{
    const vec3 UP = vec3(0.0, 1.0, 0.0);
    vec3 outward = vec3(ballOutward(uTime), 0.0).xzy;
    vec3 forward = vec3(ballForward(uTime), 0.0).xzy;

    // Its axle points outwards, and its top moves forwards.
    float roll = uSpeed * uTime / uRadius;
    mat3 turn = mat3(cos(roll) * forward - sin(roll) * UP, sin(roll) * forward + cos(roll) * UP, outward);
    vec3 normal = turn * aPosition;
    vec4 eye = uModelViewMatrix * vec4(ORBIT * outward + uRadius * (UP + normal), 1.0);

    vOnBall = aPosition;
    vPosition = eye.xyz;
    vNormal = uNormalMatrix * normal;
    gl_Position = uProjectionMatrix * eye;
}
