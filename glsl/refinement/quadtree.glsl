// A quadtree over the unit square, which is finest round a focus.
//
// A cell is a vec3: its least corner in xy, and its side in z. All three are whole multiples of a power of two, so
// floats hold them exactly.
#ifndef QUADTREE_GLSL
#define QUADTREE_GLSL

uniform vec2 uFocus;
uniform int uDepth;    // the most times that the square is halved; it needs as many passes
uniform float uReach;  // a cell splits if the focus is within this many sides of its middle

// The answer needs nothing but the cell, so a patch can ask it of a neighbour that it never sees.
// With a reach of 1.5 or more, no cell ends up beside one of less than half its side.
bool splits(vec3 cell)
{
    precise vec2 offset = abs(cell.xy + 0.5 * cell.z - uFocus);
    bool isSmallest = cell.z * float(1 << uDepth) <= 1.0;
    return !isSmallest && max(offset.x, offset.y) < uReach * cell.z;
}

#endif
