// The land: a height map that tiles every 64 units, and the flight over it. A place is (x, z) on the ground.

uniform sampler2D uHeightMap;
uniform float uHeight;    // of the highest peak
uniform float uSeaLevel;  // as a share of that
uniform float uSpeed;
uniform float uTime;
uniform vec3 uEye;

const float SIZE = 64.0;

// How far the land has slid towards +z.
float flown()
{
    return mod(uSpeed * uTime, SIZE);
}

// The height map from 0 to 1, sea bed included.
float relief(vec2 place, float mipLevel)
{
    return textureLod(uHeightMap, place / SIZE + 0.5, mipLevel).r;
}

// The surface above a place, in world space. Far land comes from a coarser mip level, so that its few vertices do not
// bob over fine detail as they slide. That level depends on the place alone, or neighbours would disagree.
vec3 groundPoint(vec2 place)
{
    vec3 p = vec3(place.x, 0.0, place.y + flown());
    p.y = uHeight * max(relief(place, log2(1.0 + distance(p.xz, uEye.xz) / 12.0)), uSeaLevel);
    return p;
}
