//! A small sound scene for tests to vary: two square patches side by side, in the middle half of a
//! 64 by 64 frame.

use crate::Folder;

const FILES: &str = "--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 1
glVertex 0 1
glEnd
--- s.vert
#version 400 core
in vec4 aPosition;
void main() { gl_Position = aPosition; }
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * p;
}
--- s.frag
#version 400 core
uniform vec4 uColor;
out vec4 color;
void main() { color = uColor; }";

/// The right patch gets twice the level of the left.
pub const UNEVEN_LEVELS: &str = "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel * (1 + gl_PrimitiveID);
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}";

/// The shared edge is bent, so that cutting it differently opens a gap.
pub const BENT_SURFACE: &str = "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    p.x += 0.5 * p.y * p.y - 0.25;
    gl_Position = mvp * p;
}";

/// The right patch is halved, so that two short edges lie along the left one's.
pub const T_JUNCTION: &str = "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {1 0.6 0}
NumPatchVertices 4
glBegin gl_patches
glVertex -1 -1
glVertex 0 -1
glVertex 0 1
glVertex -1 1
glVertex 0 -1
glVertex 1 -1
glVertex 1 0
glVertex 0 0
glVertex 0 0
glVertex 1 0
glVertex 1 1
glVertex 0 1
glEnd";

pub fn sheet() -> Folder {
    Folder::with(FILES)
}

/// The sheet with some files replaced whole, or added. Each is begun by a line `--- NAME`.
pub fn sheet_with(files: &[&str]) -> Folder {
    let folder = sheet();
    for text in files {
        folder.add(text);
    }

    folder
}
