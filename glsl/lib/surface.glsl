// What an evaluation shader hands to the shared stages in glsl/common: lit.frag, or wireframe.geom
// with wireframe.frag. Call outputSurface once, or write these outputs and gl_Position yourself.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL

uniform mat4 uModelViewMatrix;
uniform mat4 uProjectionMatrix;
uniform mat3 uNormalMatrix;

out vec3 tePosition;  // in eye space
out vec3 teNormal;    // in eye space
out vec3 teColor;

// Takes a point and its normal in model space. The normal may have any length but 0.
void outputSurface(vec3 position, vec3 normal, vec3 color)
{
    vec4 eye = uModelViewMatrix * vec4(position, 1.0);
    tePosition = eye.xyz;
    teNormal = normalize(uNormalMatrix * normal);
    teColor = color;
    gl_Position = uProjectionMatrix * eye;
}

#endif
