// Tests that let a control shader discard a patch, by setting its levels to 0, before it is tessellated.
//
// Each takes a bound on the finished surface, not on the patch's corners: grow it by the most that the evaluation
// shader can displace. They err on the side of keeping a patch.
#ifndef CULLING_GLSL
#define CULLING_GLSL

// One of the frustum's six planes, in the space that `toClip` starts from. Inside, dot(plane, vec4(p, 1)) > 0.
vec4 frustumPlane(mat4 toClip, int side)
{
    mat4 rows = transpose(toClip);
    return rows[3] + (side < 3 ? 1.0 : -1.0) * rows[side % 3];
}

// Whether the box from `low` to `high` is wholly beyond one plane. That every corner is out of sight is not enough.
bool boxOutsideFrustum(vec3 low, vec3 high, mat4 toClip)
{
    for (int side = 0; side < 6; ++side) {
        vec4 plane = frustumPlane(toClip, side);
        vec3 innermost = mix(low, high, greaterThan(plane.xyz, vec3(0.0)));
        if (dot(plane, vec4(innermost, 1.0)) < 0.0)
            return true;
    }
    return false;
}

// The same for a sphere.
bool sphereOutsideFrustum(vec3 centre, float radius, mat4 toClip)
{
    for (int side = 0; side < 6; ++side) {
        vec4 plane = frustumPlane(toClip, side);
        if (dot(plane, vec4(centre, 1.0)) < -radius * length(plane.xyz))
            return true;
    }
    return false;
}

// Whether `eye` sees only the back of a patch that lies within the sphere, and whose normals are all within `spread`
// radians of the unit vector `axis`. Displacement adds the angle of its steepest slope to the spread.
bool facesAway(vec3 centre, float radius, vec3 axis, float spread, vec3 eye)
{
    vec3 sight = centre - eye;
    float sightSpread = asin(min(radius / length(sight), 1.0));
    float between = acos(clamp(dot(axis, normalize(sight)), -1.0, 1.0));
    return between + spread + sightSpread < radians(90.0);
}

#endif
