// A closed cage of quads, read from two buffer textures.
//
// Round a vertex v of valence n lie n neighbours, anticlockwise, and n faces. Face i is between edges i and i + 1:
//
//     neighbour i + 1 ---- diagonal i
//            |    face i       |
//            v ----------- neighbour i
#ifndef CAGE_GLSL
#define CAGE_GLSL

const float PI = 3.14159265;

// The texels that each vertex has in uRings: n, neighbour 0, diagonal 0, neighbour 1 and so on. So n is at most 7.
const int RING_SIZE = 16;

uniform samplerBuffer uPoints;
uniform usamplerBuffer uRings;

vec3 cagePoint(int v)
{
    return texelFetch(uPoints, v).xyz;
}

int valence(int v)
{
    return int(texelFetch(uRings, RING_SIZE * v).r);
}

// In these four, i goes round and round, and may be as low as -n.
int neighbour(int v, int i)
{
    int n = valence(v);
    return int(texelFetch(uRings, RING_SIZE * v + 1 + 2 * ((i + n) % n)).r);
}

int diagonal(int v, int i)
{
    int n = valence(v);
    return int(texelFetch(uRings, RING_SIZE * v + 2 + 2 * ((i + n) % n)).r);
}

vec3 edgeMidpoint(int v, int i)
{
    return 0.5 * (cagePoint(v) + cagePoint(neighbour(v, i)));
}

vec3 faceCentroid(int v, int i)
{
    return 0.25 * (cagePoint(v) + cagePoint(neighbour(v, i)) + cagePoint(diagonal(v, i))
                   + cagePoint(neighbour(v, i + 1)));
}

// Which of v's edges leads to w.
int edgeTowards(int v, int w)
{
    int i = valence(v) - 1;
    while (i > 0 && neighbour(v, i) != w)
        --i;
    return i;
}

#endif
