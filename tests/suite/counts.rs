//! Primitive counts, worked out from section 2.12.2 of the OpenGL 4.0 specification, and llvmpipe's
//! bugs.

use crate::support::*;

fn one_patch(layout: &str, outer: &str, inner: &str) -> Folder {
    Folder::with(&format!(
        "\
--- p.glib
Ortho
TessEvaluation p.tes
Program P
OuterLevels {outer}
InnerLevels {inner}
Draw gl_patches 3
--- p.tes
#version 400 core
layout({layout}) in;
void main() {{
    gl_Position = vec4(gl_TessCoord.xy, 0, 1);
}}"
    ))
}

#[test]
fn each_domain_and_spacing_makes_what_the_specification_says() {
    // A quad has 2(m-2)(n-2) inner triangles, and in its outer ring one for each segment on either
    // side of the ring. A triangle's ring of n segments a side is followed by one of n-2, down to a
    // point or one triangle.
    let cases = [
        ("quads, equal_spacing", "1", "1", 2),
        ("quads, equal_spacing", "4", "4", 32),
        (
            "quads, equal_spacing",
            "3 5 3 5",
            "9 7",
            2 * 7 * 5 + 2 * (7 + 5) + 16,
        ),
        ("quads, equal_spacing", "2 3 2 4", "1", 11),
        ("quads, equal_spacing", "5.3", "5.3", 72),
        ("quads, fractional_even_spacing", "4.2", "4.2", 72),
        ("quads, fractional_even_spacing", "1", "1", 8),
        ("quads, fractional_odd_spacing", "5.3", "5.3", 98),
        ("quads, fractional_odd_spacing", "64", "64", 2 * 63 * 63),
        ("quads, equal_spacing", "500", "500", 2 * 64 * 64),
        ("quads, point_mode", "4", "4", 25),
        ("quads", "4 0 4 4", "4", 0),
        ("triangles, equal_spacing", "1", "1", 1),
        ("triangles, equal_spacing", "4", "4", (12 + 6) + 6),
        (
            "triangles, equal_spacing",
            "3 3 2",
            "5",
            (8 + 9) + (9 + 3) + 1,
        ),
        ("triangles, fractional_even_spacing", "2.5", "2.5", 24),
        (
            "triangles, fractional_odd_spacing",
            "3.5",
            "3.5",
            (15 + 9) + (9 + 3) + 1,
        ),
        ("triangles, point_mode", "4", "4", 12 + 6 + 1),
        ("isolines, equal_spacing", "3 4", "1", 12),
        ("isolines, fractional_even_spacing", "2.5 2.5", "1", 3 * 4),
        ("isolines, fractional_odd_spacing", "3.5 3.5", "1", 4 * 5),
        ("isolines, point_mode", "3 4", "1", 3 * 5),
    ];

    for (layout, outer, inner, wanted) in cases {
        assert_eq!(
            one_patch(layout, outer, inner).primitives("p.glib --size 16x16"),
            wanted,
            "{layout}: {outer}; {inner}"
        );
    }
}

#[test]
fn the_last_stage_is_counted_for_each_draw_and_instance() {
    let folder = sheet_with(&[
        "\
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
glVertex 1 1
glVertex 0 1
glEnd
Geometry s.geom
Program Dots uLevel 2 uColor 1
Instances 5
PatchGrid 3 1",
        "\
--- s.geom
#version 400 core
layout(triangles) in;
layout(points, max_vertices = 2) out;
void main() {
    for (int i = 0; i < 2; ++i) {
        gl_Position = gl_in[i].gl_Position;
        EmitVertex();
    }
}",
    ]);

    let json = folder.run("render s.glib -o s.png --json").exits(0).json();
    assert_eq!(
        json["draws"][0],
        serde_json::json!({"line": 10, "program": "Sheet", "pass": null, "vertices": 8, "instances": 1, "patches": 2, "primitives": 64})
    );
    assert_eq!(json["draws"][1]["patches"], 15);
    assert_eq!(json["primitives"], 64 + 15 * 8 * 2);
}

#[test]
fn a_draw_of_more_than_65536_vertices_is_whole() {
    let folder = sheet_with(&["\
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
Rotate 90 1 0 0
PatchGrid 6 6 1"]);

    let picture = folder.render("s.glib --set uLevel=64");

    assert_eq!(count(&picture, ORANGE), 32 * 32);
}

#[test]
fn patches_are_numbered_on_past_1024() {
    let folder = sheet_with(&[
        "\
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
Rotate 90 1 0 0
PatchGrid 64 32 1",
        "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = gl_PrimitiveID < 1536 ? 0.0 : uLevel;
    for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}",
    ]);

    assert_eq!(folder.primitives("s.glib --set uLevel=1"), 512 * 2);
    assert_eq!(
        count(&folder.render("s.glib --set uLevel=1"), ORANGE),
        32 * 8
    );
}

#[test]
fn levels_written_at_a_run_time_index_count() {
    let writes = [
        "gl_TessLevelOuter[gl_InvocationID] = level;",
        "int k = gl_InvocationID; gl_TessLevelOuter[k] = 1.0; gl_TessLevelOuter[k++] *= level;",
    ];
    for write in writes {
        let folder = sheet_with(&[&format!(
            "\
--- s.tcs
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    float level = uLevel;

    {write}

    gl_TessLevelInner[0] = level;
    gl_TessLevelInner[1] = level;
}}"
        )]);
        assert_eq!(folder.primitives("s.glib"), 64, "{write}");
        assert_eq!(folder.findings("s.glib"), [""; 0]);
    }
}

#[test]
fn the_stages_after_evaluation_see_the_patchs_number() {
    for geometry in ["", "Geometry s.geom"] {
        let folder = sheet_with(&[
            &format!(
                "\
--- s.glib
WindowSize 64 64
Ortho -2 2 -2 2
Background 0 0 0
Vertex s.vert
TessControl s.tcs
TessEvaluation s.tes
{geometry}
Fragment s.frag
Program Sheet uLevel <1 4 64> uColor {{1 0.6 0}}
NumPatchVertices 4
Rotate 90 1 0 0
PatchGrid 32 1 1"
            ),
            "\
--- s.frag
#version 400 core
uniform vec4 uColor;
out vec4 color;
void main() {
    color = vec4(gl_PrimitiveID / 255.0, 1, 0, 1);
}",
            "\
--- s.geom
#version 400 core
layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
void main() {
    for (int i = 0; i < 3; ++i) {
        gl_PrimitiveID = gl_PrimitiveIDIn;
        gl_Position = gl_in[i].gl_Position;
        EmitVertex();
    }
}",
        ]);

        // Each patch is one pixel wide.
        let picture = folder.render("s.glib");
        for patch in 0..32 {
            assert_eq!(picture[(16 + patch, 32)].0, [patch as u8, 255, 0]);
        }
    }
}
