// The control points of a PN triangle, for a control shader with three invocations. Each builds the edge
// from its own corner to the next, and glsl/smoothing/pn.tes evaluates the result.
#ifndef PN_GLSL
#define PN_GLSL

out vec3 tcNormal[];      // at the corner
out vec3 tcNear[];        // the edge's control point nearer this corner
out vec3 tcFar[];         // the one nearer the next corner
out vec3 tcEdgeNormal[];  // halfway along the edge
out vec3 tcColor[];

// A third of the way from p to q, dropped onto the plane through p whose unit normal is n.
vec3 pnEdgePoint(vec3 p, vec3 q, vec3 n)
{
    precise vec3 b = (2.0 * p + q - dot(q - p, n) * n) / 3.0;
    return b;
}

// The ends' mean normal, mirrored in the plane across the edge: so an S-shaped edge is shaded as one.
vec3 pnEdgeNormal(vec3 p, vec3 q, vec3 normalP, vec3 normalQ)
{
    return normalize(reflect(normalP + normalQ, normalize(q - p)));
}

// Writes this invocation's corner p and its edge to q. Normals are of unit length.
void outputPnEdge(vec3 p, vec3 q, vec3 normalP, vec3 normalQ, vec3 color)
{
    gl_out[gl_InvocationID].gl_Position = vec4(p, 1.0);
    tcNormal[gl_InvocationID] = normalP;
    tcNear[gl_InvocationID] = pnEdgePoint(p, q, normalP);
    tcFar[gl_InvocationID] = pnEdgePoint(q, p, normalQ);
    tcEdgeNormal[gl_InvocationID] = pnEdgeNormal(p, q, normalP, normalQ);
    tcColor[gl_InvocationID] = color;
}

#endif
