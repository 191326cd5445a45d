// A line from the middle of each triangle, along its normal. It takes the place of any geometry shader of the user's.
// `draw_normals` in copies.rs sets the uniforms. The dollar sign expands to the prefix of tesslab's own names.
layout(triangles) in;
layout(line_strip, max_vertices = 2) out;

// From the previous stage's gl_Position, in whichever space the user wrote it, to the viewing camera's eye space.
uniform mat4 $ToEye;
uniform mat4 $EyeToClip;
// In widths of the triangle. It is negative for a line out of the back.
uniform float $Length;

vec3 inEye(vec4 position)
{
    vec4 point = $ToEye * position;
    return point.xyz / point.w;
}

void main()
{
    vec3 a = inEye(gl_in[0].gl_Position);
    vec3 b = inEye(gl_in[1].gl_Position);
    vec3 c = inEye(gl_in[2].gl_Position);

    vec3 middle = (a + b + c) / 3.0;
    vec3 normal = cross(b - a, c - a);
    if (normal == vec3(0.0))
        return;

    // The cross product's length is an area, so its root is a width.
    vec3 tip = middle + $Length * normal / sqrt(length(normal));

    gl_Position = $EyeToClip * vec4(middle, 1.0);
    EmitVertex();
    gl_Position = $EyeToClip * vec4(tip, 1.0);
    EmitVertex();
}
