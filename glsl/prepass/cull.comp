#version 430 core
// Lists the patches that are in view, each with its four levels, and counts them in the draw's own
// arguments. The others never reach the vertex shader, and the host never has to read the count.

#include <culling.glsl>
#include "hills.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

struct Patch {
    vec4 outer;  // the levels of the edges u = 0, v = 0, u = 1 and v = 1
    ivec2 cell;  // std430 pads the whole to 32 bytes
};

layout(std430, binding = 0) readonly buffer Levels { float levels[]; };
layout(std430, binding = 1) writeonly buffer Patches { Patch patches[]; };
layout(std430, binding = 2) buffer Command { uint vertexCount, instanceCount, firstVertex, firstInstance; };

uniform bool uPrepass;  // without it, every patch is listed
uniform float uWindow;  // the share of the frame's width and height to keep: below 1, the culling shows

uniform mat4 uViewProjectionMatrix;

// The surface does not exist yet, so the test is on a box that holds any height it could have.
bool isHidden(ivec2 cell)
{
    vec2 least = vec2(cell - CELLS / 2);
    vec3 low = vec3(least.x, 0.0, least.y);
    vec3 high = low + vec3(1.0, uHeight, 1.0);

    mat4 magnify = mat4(mat2(1.0 / uWindow));
    return boxOutsideFrustum(low, high, magnify * uViewProjectionMatrix);
}

void main()
{
    ivec2 cell = ivec2(gl_GlobalInvocationID.xy);
    if (uPrepass && isHidden(cell))
        return;

    vec4 outer = vec4(levels[edgeIndex(cell, ALONG_Z)],
                      levels[edgeIndex(cell, ALONG_X)],
                      levels[edgeIndex(cell + ivec2(1, 0), ALONG_Z)],
                      levels[edgeIndex(cell + ivec2(0, 1), ALONG_X)]);

    // A patch is one vertex. Each invocation gets a slot to itself, but which one may change from run to
    // run. So the draw takes nothing from gl_VertexID or gl_PrimitiveID: a patch is known by its cell.
    uint slot = atomicAdd(vertexCount, 1u);
    patches[slot] = Patch(outer, cell);
}
