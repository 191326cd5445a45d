#version 400 core
// The control points of a widening helix. Instance i is the span on points i to i + 3, so each span
// shares three points with the next, which is what makes a B-spline smooth.

void main()
{
    float i = float(gl_InstanceID + gl_VertexID);
    float radius = 0.35 + 0.11 * i, angle = 1.25 * i;
    gl_Position = vec4(radius * cos(angle), 0.17 * i, radius * sin(angle), 1.0);
}
