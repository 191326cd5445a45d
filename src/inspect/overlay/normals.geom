// A line from the middle of each triangle, about as long as the triangle is wide, out of the side that is drawn now.
layout(triangles) in;
layout(line_strip, max_vertices = 2) out;

uniform mat4 $ToEye, $After;
uniform float $Side;

vec3 corner(vec4 position)
{
    vec4 point = $ToEye * position;
    return point.xyz / point.w;
}

void main()
{
    vec3 a = corner(gl_in[0].gl_Position), b = corner(gl_in[1].gl_Position), c = corner(gl_in[2].gl_Position);
    vec3 middle = (a + b + c) / 3.0, normal = cross(b - a, c - a);
    if (normal == vec3(0.0))
        return;
    gl_Position = $After * vec4(middle, 1.0);
    EmitVertex();
    gl_Position = $After * vec4(middle + $Side * normal / sqrt(length(normal)), 1.0);
    EmitVertex();
}
