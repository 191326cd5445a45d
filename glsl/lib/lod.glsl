// Level-of-detail metrics, for control shaders. Points and normals are in eye space.
//
// Two patches stay closed only if both give their shared edge the same level. So each metric looks at one edge alone,
// and gives the same bits whichever end comes first.
#ifndef LOD_GLSL
#define LOD_GLSL

// Keeps a level within what every driver can do, and above 0, which would discard the patch.
float clampLevel(float level)
{
    return clamp(level, 1.0, 64.0);
}

// How many pixels a unit of length covers at p, when it faces the eye. Far outside the frame it tails off, where it
// would otherwise grow without limit beside the eye.
float pixelsPerUnit(vec3 p, mat4 projection, vec2 viewport)
{
    precise vec4 clip = projection * vec4(p, 1.0);
    float depth = max(abs(clip.w), 0.5 * length(clip.xy));
    return 0.5 * viewport.y * length(transpose(projection)[1].xyz) / max(depth, 0.01);
}

// `level` for an edge whose middle is at distance `near`, and half as much at twice the distance.
float levelByDistance(vec3 a, vec3 b, float near, float level)
{
    return clampLevel(level * near / max(length(0.5 * (a + b)), 0.01));
}

// Cuts the edge's image on screen into pieces `pixels` long. An edge that points at the eye gets few.
float levelByScreenLength(vec3 a, vec3 b, mat4 projection, vec2 viewport, float pixels)
{
    precise vec4 p = projection * vec4(a, 1.0), q = projection * vec4(b, 1.0);
    // Beside the eye an image grows without limit, so what lies far outside the frame does not count.
    precise vec2 span = clamp(p.xy / max(abs(p.w), 0.01), -2.0, 2.0) - clamp(q.xy / max(abs(q.w), 0.01), -2.0, 2.0);
    return clampLevel(length(0.5 * viewport * span) / pixels);
}

// The same for the sphere round the edge, which does not shrink as the edge turns: better for an edge that will bulge.
float levelByScreenSphere(vec3 a, vec3 b, mat4 projection, vec2 viewport, float pixels)
{
    return clampLevel(distance(a, b) * pixelsPerUnit(0.5 * (a + b), projection, viewport) / pixels);
}

// `level` where the surface is seen edge on, falling to 1 where the cosine between normal and view reaches `width`.
float levelBySilhouette(vec3 a, vec3 b, vec3 normalA, vec3 normalB, float width, float level)
{
    float cosineA = dot(normalA, normalize(a)), cosineB = dot(normalB, normalize(b));
    // Ends that face opposite ways have the silhouette between them.
    float nearest = cosineA * cosineB < 0.0 ? 0.0 : min(abs(cosineA), abs(cosineB));
    return clampLevel(mix(level, 1.0, min(nearest / width, 1.0)));
}

// Enough segments to stay within `pixels` of the cubic Bézier curve whose hull is b0..b3. A chord over a step h strays
// by at most h² max|B''| / 8, and |B''| is at most 6 times the hull's larger second difference.
float levelByCurvature(vec3 b0, vec3 b1, vec3 b2, vec3 b3, mat4 projection, vec2 viewport, float pixels)
{
    precise vec3 first = (b0 + b2) - 2.0 * b1, second = (b1 + b3) - 2.0 * b2;
    float bend = max(length(first), length(second));
    float scale = max(max(pixelsPerUnit(b0, projection, viewport), pixelsPerUnit(b1, projection, viewport)),
                      max(pixelsPerUnit(b2, projection, viewport), pixelsPerUnit(b3, projection, viewport)));
    return clampLevel(sqrt(0.75 * bend * scale / pixels));
}

// For displaced ground that strays `roughness` from the straight edge: about enough segments to leave an error of
// `pixels`, if the error falls in step with their length, as that of fractal ground does.
float levelByRoughness(vec3 a, vec3 b, float roughness, mat4 projection, vec2 viewport, float pixels)
{
    return clampLevel(roughness * pixelsPerUnit(0.5 * (a + b), projection, viewport) / pixels);
}

// Sets a triangle's levels from those of the edges opposite corners 0, 1 and 2. Zeros discard the patch.
void setTriangleLevels(vec3 outer)
{
    gl_TessLevelOuter[0] = outer[0];
    gl_TessLevelOuter[1] = outer[1];
    gl_TessLevelOuter[2] = outer[2];
    gl_TessLevelInner[0] = (outer[0] + outer[1] + outer[2]) / 3.0;
}

// Sets a quad's levels from those of the edges u = 0, v = 0, u = 1 and v = 1. Zeros discard the patch.
void setQuadLevels(vec4 outer)
{
    gl_TessLevelOuter[0] = outer[0];
    gl_TessLevelOuter[1] = outer[1];
    gl_TessLevelOuter[2] = outer[2];
    gl_TessLevelOuter[3] = outer[3];
    gl_TessLevelInner[0] = 0.5 * (outer[1] + outer[3]);
    gl_TessLevelInner[1] = 0.5 * (outer[0] + outer[2]);
}

#endif
