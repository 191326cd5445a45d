#version 400 core
// Finds where endless Catmull-Clark subdivision would take a vertex of the cage, and the tangent plane there.
// Both are weighted sums over the ring round the vertex. Every patch that meets there gets the same answer.

#include "cage.glsl"

out int vVertex;
out vec3 vLimit;
out vec3 vTangentX;  // the surface leaves along edge i with the derivative
out vec3 vTangentY;  // cos(2 pi i / n) vTangentX + sin(2 pi i / n) vTangentY

vec2 direction(float angle)
{
    return vec2(cos(angle), sin(angle));
}

void main()
{
    int v = gl_VertexID;  // the draw is indexed, so this is the vertex's number in the cage
    int n = valence(v);

    float halfTurn = PI / float(n);  // half of the angle from one edge to the next
    float c = cos(halfTurn);
    float sigma = inversesqrt(4.0 + c * c);

    // The plain sum of the ring gives the position, and one period of a cosine and a sine gives the tangents.
    vec3 sum = vec3(0.0);
    mat2x3 tangents = mat2x3(0.0);
    for (int i = 0; i < n; ++i) {
        vec3 toEdge = edgeMidpoint(v, i) - cagePoint(v);
        vec3 toFace = faceCentroid(v, i) - cagePoint(v);
        sum += toEdge + toFace;
        tangents += (1.0 - sigma * c) * outerProduct(toEdge, direction(float(2 * i) * halfTurn));
        tangents += 2.0 * sigma * outerProduct(toFace, direction(float(2 * i + 1) * halfTurn));
    }

    // Each step of subdivision shrinks the ring by lambda, which is 1/2 at valence 4. It sets the tangents' length.
    float lambda = (2.0 + c * c + c / sigma) / 8.0;
    tangents *= 4.0 * lambda / float(n);

    vVertex = v;
    vLimit = cagePoint(v) + 4.0 * sum / float(n * (n + 5));
    vTangentX = tangents[0];
    vTangentY = tangents[1];
}
