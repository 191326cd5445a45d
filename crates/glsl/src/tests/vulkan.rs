//! Tests that shaders for Vulkan and OpenGL ES get the values that those specifications give them.

use testing::Folder;

/// A scene of one point, whose vertex shader has `declarations` and outputs `value`.
fn point(version: &str, declarations: &str, value: &str, lines: &str) -> Folder {
    let folder = Folder::new();
    folder.write("s.glib", format!("Ortho\nVertex s.vert\n{lines}"));
    folder.write(
        "s.vert",
        format!(
            "#version {version}\n{declarations}\nlayout(location = 0) out vec4 v;
            void main() {{ v = vec4({value}); gl_Position = vec4(0, 0, 0, 1); }}"
        ),
    );
    folder
}

fn values(folder: &Folder) -> Vec<[f64; 4]> {
    let rows = folder.export("s.glib");
    rows.iter()
        .map(|row| ["v.x", "v.y", "v.z", "v.w"].map(|column| row.get(column)))
        .collect()
}

/// Binds a buffer in which float n is n.
fn counting(kind: &str) -> String {
    format!(
        "Buffer b f32 [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15]\nBindBuffer {kind} 0 b\nProgram P\nDraw points 1"
    )
}

const MEMBERS: &str = "{ float a[3]; float b; } u;";
const FOUR_MEMBERS: &str = "u.a[0], u.a[1], u.a[2], u.b";

#[test]
fn a_block_with_no_packing_has_vulkans() {
    for (keyword, kind, expected) in [
        ("uniform", "uniform", [0.0, 4.0, 8.0, 12.0]),
        ("buffer", "storage", [0.0, 1.0, 2.0, 3.0]),
    ] {
        let block = format!("layout(set = 0, binding = 0) {keyword} B {MEMBERS}");
        assert_eq!(
            values(&point("450", &block, FOUR_MEMBERS, &counting(kind))),
            [expected]
        );
    }
}

#[test]
fn a_buffer_that_cannot_feed_its_block_as_in_vulkan_is_reported() {
    let findings = |blocks: &str, value: &str| {
        point("450", blocks, value, &counting("uniform")).findings("s.glib")
    };
    let two_sets = "layout(set = 0, binding = 0) uniform A { vec4 a; }; layout(set = 1, binding = 0) uniform B { vec4 b; };";

    assert_eq!(
        findings(
            &format!("layout(push_constant) uniform B {MEMBERS}"),
            FOUR_MEMBERS
        ),
        ["uniform-type"]
    );
    assert_eq!(
        findings("layout(push_constant) uniform B { vec4 a; };", "a"),
        [""; 0]
    );
    assert_eq!(findings(two_sets, "a + b"), ["unset-buffer"]);
}

#[test]
fn a_specialisation_constant_takes_a_number_whatever_its_type() {
    let constants = "layout(constant_id = 0) const bool ON = false; layout(constant_id = 0 + 1) const uint N = 2u;";
    let lines = "Define CONSTANT_ID_0 1\nDefine CONSTANT_ID_1 7\nProgram P\nDraw points 1";
    assert_eq!(
        values(&point("450", constants, "ON, N, 0, 0", lines)),
        [[1.0, 7.0, 0.0, 0.0]]
    );
}

#[test]
fn the_instance_index_counts_from_the_base_instance() {
    let lines = "Buffer counts u32 [1 2 3 5]\nProgram P\nDrawIndirect points counts";
    let folder = point(
        "450",
        "",
        "gl_InstanceIndex, gl_VertexIndex, gl_BaseInstance, 0",
        lines,
    );
    assert_eq!(
        values(&folder),
        [[5.0, 3.0, 5.0, 0.0], [6.0, 3.0, 5.0, 0.0]]
    );
}

#[test]
fn only_es_and_vulkan_filter_across_a_cube_maps_edges() {
    for (version, red) in [("320 es", 0.5), ("450", 1.0)] {
        let lines = "CubeMap 4 r.png k.png k.png k.png k.png k.png\nProgram P t 4\nDraw points 1";
        let folder = point(
            version,
            "uniform highp samplerCube t;",
            "textureLod(t, vec3(1, 0, 0.9999), 0.0)",
            lines,
        );
        for (name, color) in [("r.png", [255, 0, 0]), ("k.png", [0; 3])] {
            image::RgbImage::from_pixel(2, 2, color.into())
                .save(folder.path(name))
                .unwrap();
        }
        assert!((values(&folder)[0][0] - red).abs() < 0.01, "{version}");
    }
}

#[test]
fn a_feedback_line_overrides_the_shaders_own_layout() {
    let folder = Folder::with(
        "\
--- s.glib
Buffer b 64
Vertex make.vert
Program Make
Feedback b second
Draw points 1
EndFeedback
Vertex show.vert
Program Show
Attribute fed b f32 2
Draw points 1
--- make.vert
#version 450
layout(xfb_offset = 0) out vec2 first;
layout(xfb_offset = 8) out vec2 second;
void main() { first = vec2(1, 2); second = vec2(3, 4); }
--- show.vert
#version 450
in vec2 fed;
out vec4 v;
void main() { v = fed.xyxy; gl_Position = vec4(0, 0, 0, 1); }",
    );
    assert_eq!(values(&folder), [[3.0, 4.0, 3.0, 4.0]]);
}

/// One patch, whose stages have the given declarations and statements. The evaluation shader outputs `value`.
fn patch(version: &str, [vertex, control, evaluation]: [[&str; 2]; 3]) -> Folder {
    let folder = Folder::with(
        "--- s.glib\nOrtho\nShaders s.vert s.tesc s.tese\nProgram P\nNumPatchVertices 1\nDraw patches 1",
    );
    let stage = |name: &str, layout: &str, [declarations, code]: [&str; 2], ending: &str| {
        folder.write(
            name,
            format!(
                "#version {version}\n{layout}\n{declarations}\nvoid main() {{ {code}\n{ending} }}"
            ),
        );
    };
    stage("s.vert", "", vertex, "");
    stage(
        "s.tesc",
        "layout(vertices = 1) out;",
        control,
        "gl_TessLevelOuter[0] = 1.0; gl_TessLevelOuter[1] = 1.0;",
    );
    stage(
        "s.tese",
        "layout(isolines) in; layout(location = 0) out vec4 v;",
        evaluation,
        "gl_Position = vec4(gl_TessCoord, 1);",
    );
    folder
}

#[test]
fn stages_match_by_location_however_they_are_declared() {
    let block = [
        "layout(location = 1) out Sent { float a; vec3 b; } o;",
        "o.a = 4.0; o.b = vec3(5, 6, 7);",
    ];
    let loose = [
        "layout(location = 1) out float a; layout(location = 2) out vec3 b;",
        "a = 4.0; b = vec3(5, 6, 7);",
    ];
    let inputs = [
        (
            "layout(location = 1) in Got { float a; vec3 b; } i[];",
            "i[0].a, i[0].b.y",
        ),
        (
            "layout(location = 1) in Got { float x; vec2 y; } i[];",
            "i[0].x, i[0].y.y",
        ),
        (
            "layout(location = 2) in vec2 a[]; layout(location = 1) in float b[];",
            "b[0], a[0].y",
        ),
    ];
    for vertex in [block, loose] {
        for (input, value) in inputs {
            let control = [
                &*format!("{input} layout(location = 3) patch out Mid {{ vec4 m; }};"),
                &*format!("m = vec4({value}, 0, 0);"),
            ];
            let evaluation = [
                "layout(location = 3) patch in Last { vec2 n; };",
                "v = vec4(n, 0, 0);",
            ];
            assert_eq!(
                values(&patch("450", [vertex, control, evaluation]))[0],
                [4.0, 6.0, 0.0, 0.0],
                "{input}"
            );
        }
    }
}

#[test]
fn one_name_at_two_locations_is_no_match() {
    let control = ["layout(location = 1) patch out vec4 m;", "m = vec4(1);"];
    let evaluation = ["layout(location = 2) patch in vec4 m;", "v = m;"];
    let findings = patch("450", [["", ""], control, evaluation]).findings("s.glib");
    assert!(findings.contains(&"unmatched-input".into()), "{findings:?}");
}

#[test]
fn each_stage_has_its_own_range_of_the_push_constants() {
    let control = [
        "layout(push_constant) uniform Push { float a; } pc; layout(location = 1) patch out float m;",
        "m = pc.a;",
    ];
    let evaluation = [
        "layout(push_constant) uniform Push { layout(offset = 16) float b; } pc; layout(location = 1) patch in float m;",
        "v = vec4(m, pc.b, 0, 0);",
    ];
    let folder = patch("450", [["", ""], control, evaluation]);
    assert_eq!(
        values(folder.edit("s.glib", "Program P", "Program P pc.a 2 pc.b 5"))[0],
        [2.0, 5.0, 0.0, 0.0]
    );
}

#[test]
fn the_bounding_box_of_es_is_accepted() {
    let control = [
        "",
        "gl_BoundingBox[0] = vec4(-1); gl_BoundingBox[1] = vec4(1);",
    ];
    assert_eq!(
        values(&patch("320 es", [["", ""], control, ["", "v = vec4(3);"]]))[0],
        [3.0; 4]
    );
}

#[test]
fn a_shader_in_another_stages_place_is_named() {
    let folder = patch("450", [["", ""], ["", ""], ["", "v = vec4(0);"]]);
    folder.edit(
        "s.glib",
        "Shaders s.vert s.tesc s.tese",
        "Vertex s.vert\nTessControl s.tese\nTessEvaluation s.tesc",
    );
    assert_eq!(folder.findings("s.glib"), ["stages-swapped"; 2]);
    folder
        .check("s.glib")
        .says("name this file with `TessEvaluation`");
}

#[test]
fn an_offset_in_push_constants_holds_in_every_version() {
    for (version, members, expected) in [
        (
            "420",
            ") uniform B { layout(offset = 16) vec4 a; };",
            [4.0, 5.0, 0.0, 0.0],
        ),
        (
            "450",
            ", std140) uniform B { layout(offset = 16) float a[2]; };",
            [4.0, 8.0, 0.0, 0.0],
        ),
    ] {
        let block = format!("layout(push_constant{members}");
        assert_eq!(
            values(&point(
                version,
                &block,
                "a[0], a[1], 0, 0",
                &counting("uniform")
            )),
            [expected]
        );
    }
}

#[test]
fn a_layout_that_is_lost_or_left_to_the_driver_is_reported() {
    for (kind, blocks, code) in [
        (
            "storage",
            "layout(scalar) buffer; layout(set = 0) buffer B { vec3 a[2]; };",
            "uniform-type",
        ),
        (
            "storage",
            "layout(set = 0, scalar, row_major) buffer B { mat3x4 a; };",
            "uniform-type",
        ),
        (
            "uniform",
            "layout(set = 0, std430) uniform B { vec2 a[2]; };",
            "uniform-type",
        ),
        (
            "uniform",
            "layout(binding = 0) uniform B { vec2 a[2]; };",
            "not-portable",
        ),
    ] {
        assert_eq!(
            point("450", blocks, "a[1].x", &counting(kind)).findings("s.glib"),
            [code],
            "{blocks}"
        );
    }
}

#[test]
fn an_array_of_blocks_that_runs_into_the_next_binding_is_reported() {
    let blocks = "layout(set = 0, binding = 0) uniform A { vec4 a; } u[2]; layout(set = 0, binding = 1) uniform B { vec4 b; };";
    let lines = counting("uniform").replace("Program", "BindBuffer uniform 1 b\nProgram");
    assert_eq!(
        point("450", blocks, "u[1].a + b", &lines).findings("s.glib"),
        ["unset-buffer"]
    );
}

#[test]
fn an_image_is_read_though_no_later_stage_uses_the_value() {
    let image = "layout(binding = 4, r32f) readonly uniform image2D a;";
    let lines = "Buffer b f32 [5 7]\nTextureData 4 b r32f 2 1\nProgram P\nDraw points 1";
    assert_eq!(
        values(&point("450", image, "imageLoad(a, ivec2(1, 0)).x", lines)),
        [[7.0; 4]]
    );
}

#[test]
fn a_large_specialisation_constant_is_not_read_as_an_int() {
    let lines = "Define CONSTANT_ID_0 3000000000\nProgram P\nDraw points 1";
    let folder = point(
        "450",
        "layout(constant_id = 0) const float F = 1.0;",
        "F / 1e9",
        lines,
    );
    assert_eq!(values(&folder), [[3.0; 4]]);
}

#[test]
fn es_announces_the_extensions_that_it_has() {
    let guarded = "#ifdef GL_EXT_geometry_shader\nconst float HAS = 1.0;\n#endif";
    assert_eq!(
        values(&point("310 es", guarded, "HAS", "Program P\nDraw points 1")),
        [[1.0; 4]]
    );
}

#[test]
fn hints_on_control_flow_are_dropped() {
    let function = "#extension GL_EXT_control_flow_attributes : require
        int sum() { int n = 0; [[unroll]] for (int i = 0; i < 4; i++) [[flatten]] if (i > 1) n += i; return n; }";
    assert_eq!(
        values(&point("450", function, "sum()", "Program P\nDraw points 1")),
        [[5.0; 4]]
    );
}
