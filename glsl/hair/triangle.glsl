// What a geometry shader gets from teapot.tes: one small triangle of the surface, in eye space.

#include <random.glsl>

layout(triangles) in;

uniform mat4 uModelViewMatrix;
uniform mat4 uProjectionMatrix;

in vec3 tePosition[];
in vec3 teNormal[];
in vec3 teCoord[];

// The point, and the unit normal, with barycentric coordinates b.
vec3 positionAt(vec3 b) { return mat3(tePosition[0], tePosition[1], tePosition[2]) * b; }
vec3 normalAt(vec3 b)   { return normalize(mat3(teNormal[0], teNormal[1], teNormal[2]) * b); }

// A seed of the triangle's own, which stays the same as the camera moves. gl_PrimitiveIDIn will not do:
// after tessellation it counts patches.
uint triangleSeed()
{
    uvec3 key = uvec3(round(vec3(1024.0, 1024.0, 1.0) * (teCoord[0] + teCoord[1] + teCoord[2])));
    return scramble(key.x + scramble(key.y + scramble(key.z)));
}
