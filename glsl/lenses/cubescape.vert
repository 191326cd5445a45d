#version 400 core
// A city of boxes, 15 by 15, one for each instance. A face is a patch of four vertices: four walls, a roof,
// and last the box's base, spread out to pave the street round it.

#include <lighting.glsl>
#include <random.glsl>

// Each face's corners, counter-clockwise. Bits 0, 1 and 2 are a corner's x, y and z.
const int CORNERS[24] = int[24](4, 5, 7, 6,  5, 1, 3, 7,  1, 0, 2, 3,  0, 4, 6, 2,  6, 7, 3, 2,  4, 5, 1, 0);
const float DAYLIGHT[6] = float[6](0.78, 0.5, 0.45, 0.62, 1.0, 0.5);

uniform mat4 uModelViewMatrix;

out vec3 vColor;

void main()
{
    int face = gl_VertexID / 4;
    bool isStreet = face == 5;
    vec3 corner = vec3((ivec3(CORNERS[gl_VertexID]) >> ivec3(0, 1, 2)) & 1);

    uint seed = uint(gl_InstanceID);
    vec2 block = vec2(gl_InstanceID % 15 - 7, gl_InstanceID / 15 - 7);
    float share = random(seed);
    float height = mix(0.5, 3.0, share * share) * min(0.3 + 0.25 * length(block), 1.5);
    vec2 ground = 1.5 * block + (isStreet ? 1.5 : 1.0) * (corner.xz - 0.5);

    vColor = (isStreet ? SLATE : ramp(height / 3.0 - 0.1)) * DAYLIGHT[face] * mix(0.6, 1.0, corner.y);
    gl_Position = uModelViewMatrix * vec4(ground.x, height * corner.y, ground.y, 1.0);
}
