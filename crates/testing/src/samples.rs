//! Sound scenes, in the styles that people write them, for tests to make one mistake in.

/// Hills of triangles, with interface blocks and helper functions, lit in world coordinates.
pub const HILLS: &str = "\
--- s.glib
WindowSize 128 128
LookAt 0.4 2 2.6  0 0 0  0 1 0
Shaders s.vert s.tesc s.tese s.frag
Program Hills toWorld @Model toEye @View toClip @Projection eye @Eye rise 0.2
QuadXZ 0 1 4 4
--- s.vert
#version 410 core
in vec3 position;
uniform mat4 toWorld, toEye;
uniform float rise;
out Corner { vec3 place; } corner;
void main() {
    corner.place = (toWorld * vec4(position, 1.0)).xyz;
}
--- s.tesc
#version 410 core
layout(vertices = 3) out;
in Corner { vec3 place; } corners[];
out Control { vec3 place; } controls[];
uniform vec3 eye;
uniform mat4 toEye, toClip;
float levelBetween(vec3 a, vec3 b) {
    return 24.0 / distance(eye, 0.5 * (a + b));
}
void main() {
    controls[gl_InvocationID].place = corners[gl_InvocationID].place;
    barrier();
    if (gl_InvocationID == 0) {
        for (int edge = 0; edge < 3; ++edge) {
            vec3 start = controls[(edge + 1) % 3].place;
            vec3 end = controls[(edge + 2) % 3].place;
            gl_TessLevelOuter[edge] = levelBetween(start, end);
        }
        gl_TessLevelInner[0] = 6.0;
    }
}
--- s.tese
#version 410 core
layout(triangles, equal_spacing, ccw) in;
in Control { vec3 place; } controls[];
out Surface { vec3 place; vec3 normal; float snow; } surface;
uniform mat4 toEye, toClip;
uniform float rise;
float height(vec2 p) {
    return rise * sin(2.0 * p.x) * cos(2.0 * p.y);
}
vec3 normalAt(vec2 p) {
    vec2 d = vec2(0.01, 0.0);
    float x = height(p - d.xy) - height(p + d.xy);
    float z = height(p - d.yx) - height(p + d.yx);
    return normalize(vec3(x, 0.02, z));
}
void main() {
    vec3 p = vec3(0.0);
    for (int i = 0; i < 3; ++i) p += gl_TessCoord[i] * controls[i].place;
    p.y += height(p.xz);
    surface.place = p;
    surface.normal = normalAt(p.xz);
    surface.snow = abs(p.y);
    gl_Position = toClip * toEye * vec4(p, 1.0);
}
--- s.frag
#version 410 core
in Surface { vec3 place; vec3 normal; float snow; } surface;
out vec4 color;
float lambert(vec3 n, vec3 at) {
    return max(dot(n, normalize(vec3(1.0, 4.0, 2.0) - at)), 0.0);
}
void main() {
    float light = lambert(normalize(surface.normal), surface.place);
    color = vec4(vec3(0.2 + 0.6 * light + surface.snow), 1.0);
}";

/// A cube of quads that is blown up to a ball, with locations and the old matrices.
pub const BALL: &str = "\
--- s.glib
WindowSize 128 128
LookAt 1.5 1.2 3  0 0 0  0 1 0
Cull back
OuterLevels 4
InnerLevels 4
Shaders s.vert s.tese s.frag
Program Ball
PatchCube 2 1
--- s.vert
#version 410 compatibility
layout(location = 0) out vec4 cubePoint;
void main() {
    cubePoint = gl_Vertex;
}
--- s.tese
#version 410 compatibility
layout(quads, equal_spacing, ccw) in;
layout(location = 0) in vec4 net[];
layout(location = 1) out vec3 outward;
void main() {
    float u = gl_TessCoord.s;
    float v = gl_TessCoord.t;
    vec4 weights = vec4((1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v);
    vec3 p = normalize((mat4(net[0], net[1], net[2], net[3]) * weights).xyz);
    outward = gl_NormalMatrix * p;
    gl_Position = gl_ModelViewProjectionMatrix * vec4(p, 1.0);
}
--- s.frag
#version 410 compatibility
layout(location = 1) in vec3 facing;
layout(location = 0) out vec4 color;
void main() {
    vec3 n = normalize(facing);
    color = vec4(vec3(0.6 + 0.4 * dot(n, vec3(0.0, 0.6, 0.8))), 1.0);
}";

/// A sphere that a geometry shader swells.
pub const SHELL: &str = "\
--- s.glib
WindowSize 128 128
Shaders s.vert s.geom s.frag
Program Shell mvp @ModelViewProjection
Sphere 0.8 12 8
--- s.vert
#version 410 core
in vec3 position;
out vec3 point;
void main() { point = position; }
--- s.geom
#version 410 core
layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
in vec3 point[];
out Paint { vec3 tint; } paint;
uniform mat4 mvp;
void emit(vec3 p) {
    gl_Position = mvp * vec4(p, 1.0);
    EmitVertex();
}
void main() {
    vec3 across = cross(point[1] - point[0], point[2] - point[0]);
    for (int k = 0; k < gl_in.length(); k++) {
        paint.tint = vec3(1.0, 0.5, 0.2);
        emit(point[k] + 0.1 * normalize(point[k]));
    }
    EndPrimitive();
}
--- s.frag
#version 410 core
in Paint { vec3 tint; } paint;
out vec4 color;
void main() { color = vec4(paint.tint, 1.0); }";

/// One quadratic curve.
pub const ARC: &str = "\
--- s.glib
WindowSize 128 128
Shaders s.vert s.tesc s.tese s.frag
Program Arc
Buffer points f32 [-0.8 -0.5  0 0.9  0.8 -0.5]
Attribute position points f32 2
Draw gl_patches 3
--- s.vert
#version 410 core
in vec4 position;
void main() { gl_Position = position; }
--- s.tesc
#version 410 core
layout(vertices = 3) out;
void cut(float strands, float pieces) {
    gl_TessLevelOuter[0] = strands;
    gl_TessLevelOuter[1] = pieces;
}
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    cut(1.0, 24.0);
}
--- s.tese
#version 410 core
layout(isolines) in;
void main() {
    float t = gl_TessCoord[0];
    vec4 first = mix(gl_in[0].gl_Position, gl_in[1].gl_Position, t);
    vec4 second = mix(gl_in[1].gl_Position, gl_in[2].gl_Position, t);
    gl_Position = mix(first, second, t);
}
--- s.frag
#version 410 core
out vec4 color;
void main() { color = vec4(1.0); }";

/// One patch, which is thin, bent, and comes to a point.
pub const BLADE: &str = "\
--- s.glib
WindowSize 128 128
OuterLevels 8 1 8 1
InnerLevels 1 8
NumPatchVertices 1
Shaders s.vert s.tese s.frag
Program Blade mvp @ModelViewProjection
Points [0 -1 0]
--- s.vert
#version 410 core
in vec4 position;
void main() { gl_Position = position; }
--- s.tese
#version 410 core
layout(quads) in;
uniform mat4 mvp;
void main() {
    float up = gl_TessCoord.y;
    float side = (gl_TessCoord.x - 0.5) * 0.04 * (1.0 - up * up);
    vec4 offset = vec4(side + 0.4 * up * up, 2.0 * up, 0.0, 0.0);
    gl_Position = mvp * (gl_in[0].gl_Position + offset);
}
--- s.frag
#version 410 core
out vec4 color;
void main() { color = vec4(1.0); }";

/// A flat-shaded sphere under an array of lamps, of which none is on.
pub const LAMPS: &str = "\
--- s.glib
WindowSize 64 64
LookAt 0 0 3  0 0 0  0 1 0
Shaders s.vert s.frag
Program Lamps toClip @ModelViewProjection count 0
Sphere 1 8 8
--- s.vert
#version 410 core
in vec3 position;
uniform mat4 toClip;
flat out vec3 normal;
void main() {
    normal = normalize(position);
    gl_Position = toClip * vec4(position, 1.0);
}
--- s.frag
#version 410 core
struct Lamp { vec3 direction; float power; };
uniform Lamp lamps[2];
uniform int count;
flat in vec3 normal;
out vec4 color;
float shine(Lamp lamp) {
    return lamp.power * dot(normal, lamp.direction);
}
void main() {
    float light = 0.5 + 0.4 * dot(normal, vec3(0.0, 0.6, 0.8));
    for (int lamp = 0; lamp < count; ++lamp) {
        light += shine(lamps[lamp]);
    }
    color = vec4(vec3(light), 1.0);
}
";
