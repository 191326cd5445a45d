//! Vertices from buffers and tables.

use glam::dvec3;

use crate::support::*;

/// Each patch is a square at its `place`, and hands on its first vertex's `mark`.
const SQUARES: &str = "\
--- s.vert
#version 410 core
in vec2 corner;
in vec2 place;
in float mark;
out float vMark;
void main() {
    vMark = mark;
    gl_Position = vec4(corner + place, 0.0, 1.0);
}
--- s.tes
#version 410 core
layout(quads) in;
in float vMark[];
out float marked;
void main() {
    vec2 t = gl_TessCoord.xy;
    marked = vMark[0];
    gl_Position = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, t.x),
                      mix(gl_in[3].gl_Position, gl_in[2].gl_Position, t.x), t.y);
}";

const START: &str = "Shaders s.vert s.tes\nProgram P\nNumPatchVertices 4\nglAttribute place 0 0\nglAttribute mark 0\n";
const CORNERS: &str = "Buffer corners f32 [0 0  1 0  1 1  0 1]\nAttribute corner corners f32 2\n";

fn squares(lines: &str) -> Folder {
    let folder = Folder::with(SQUARES);
    folder.write("s.glib", format!("{START}{lines}"));
    folder
}

#[test]
fn interleaved_normalised_and_indexed_vertices_arrive_as_opengl_converts_them() {
    let mut bytes = Vec::new();
    for ([x, y], mark) in [
        ([9.0f32, 9.0], 0u16),
        ([0.0, 0.5], 0),
        ([0.5, 0.5], 0),
        ([0.5, 0.0], 0),
        ([0.0, 0.0], 13107),
    ] {
        bytes.extend([x.to_le_bytes(), y.to_le_bytes()].concat());
        bytes.extend([[0xff; 2], mark.to_le_bytes()].concat());
    }
    let folder = squares(
        "Buffer mesh mesh.bin
        Buffer order u8 [4 3 2 1]
        Attribute corner mesh f32 2 12
        Attribute mark mesh unorm16 1 stride=12 offset=10
        Indices order u8
        Draw gl_patches 4",
    );
    folder.write("mesh.bin", bytes);

    for row in folder.export("s.glib") {
        assert_eq!(row.position(), row.tess_coord() / 2.0);
        assert!((row.get("marked") - 0.2).abs() < 1e-6);
    }
    assert_eq!(folder.findings("s.glib"), [""; 0]);
}

#[test]
fn a_divisor_counts_instances_through_a_draw_that_is_split() {
    let folder = squares(
        "Buffer marks i16 [-5 6 7]
        Attribute mark marks i16 1 0 0 2
        Instances 5
        QuadXY 0 1 5 5",
    );
    let rows = folder.export("s.glib");
    assert_eq!(rows.len(), 5 * 25 * 6);
    for row in rows {
        assert_eq!(
            row.get("marked"),
            [-5.0, -5.0, 6.0, 6.0, 7.0][row.get("instance") as usize]
        );
    }
}

#[test]
fn a_crack_between_indexed_patches_is_found() {
    let folder = squares(
        "Buffer corners f32 [-1 0  0 0  1 0  -1 1  0 1  1 1]
        Buffer order u32 [0 1 4 3  1 2 5 4]
        Attribute corner corners f32 2
        Indices order u32
        OuterLevels 2 2 3 2
        Draw gl_patches 8",
    );
    assert_eq!(folder.findings("s.glib"), ["crack-levels"]);
}

#[test]
fn matrices_arrays_integers_and_doubles_are_fed_from_buffers_and_tables() {
    let folder = Folder::with(
        "\
--- s.vert
#version 410 core
in vec3 position;
in mat2 turn;
in uvec2 pair[2];
in double precise_one;
void main() {
    bool right = turn == mat2(1, 2, 3, 4) && pair[0] == uvec2(5, 6) && pair[1] == uvec2(7, 4000000001u)
        && precise_one == 1.0000000001lf;
    gl_Position = vec4(position, 1.0);
    gl_FrontColor = right ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1);
}
--- buffers.glib
Vertex s.vert
Program P
Buffer turns f16 [1 2 3 4]
Buffer pairs u32 [5 6 7 4000000001]
Buffer ones f64 [1.0000000001]
Attribute turn turns f16 4 0 0 1
Attribute pair[0] pairs u32 2 0 0 1
Attribute pair[1] pairs u32 2 0 8 1
Attribute precise_one ones f64 1 0 0 1
QuadXY
--- table.glib
Vertex s.vert
Program P
InstanceData one.csv
QuadXY
--- one.csv
turn:col0.x, turn:col0.y, turn[1][0], turn[1].y, pair[0].x, pair[0].y, pair[1].x, pair[1].y, precise_one
1, 2, 3, 4, 5, 6, 7, 4000000001, 1.0000000001",
    );
    folder.edit("s.vert", "410 core", "410 compatibility");
    folder
        .assert_green("buffers.glib")
        .assert_green("table.glib");
}

#[test]
fn what_would_read_past_a_buffer_is_an_error_at_its_line() {
    let cases = [
        (
            "Draw gl_patches 8",
            "`corner` is read for vertex 7, but the buffer `corners` has 4 values",
            7,
        ),
        (
            "Buffer i u8 [0 1 2 4]\nIndices i u8\nDraw gl_patches 4",
            "is read for vertex 4",
            7,
        ),
        (
            "Buffer i u8 [0 1 2 3]\nIndices i u16\nDraw gl_patches 4",
            "their buffer has 2 indices",
            10,
        ),
        (
            "Attribute place corners f32 2 0 24 1\nInstances 2\nDraw gl_patches 4",
            "is read for instance 1",
            8,
        ),
        ("Attribute mark cornres f32 1", "did you mean `corners`", 8),
        ("Buffer i u8 [256]", "`u8` cannot hold 256", 8),
    ];
    for (lines, message, line) in cases {
        let run = squares(&format!("{CORNERS}{lines}")).try_render("s.glib");
        run.exits(2).says(message).says(&format!("s.glib:{line}:"));
    }
}

#[test]
fn a_table_reads_the_same_however_it_is_saved() {
    let plain = "corner.x,corner.y,mark\n0,0,1.5\n0.5,0,0\n0.5,0.5,0\n0,0.5,0\n";
    let utf16: Vec<u8> = format!("\u{feff}{}", plain.replace(',', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let forms: [Vec<u8>; 8] = [
        plain.into(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        plain.replace(',', ";").replace(".5", ",5").into(),
        format!("sep=;\nMy patch;;\n;;\n{}", plain.replace(',', ";")).into(),
        format!("Captured on a Tuesday, late\n\n{}", plain.replace('\n', "\n,,\n")).into(),
        plain.replace("0.5", "\"0,5\"").into(),
        "VTX, IDX, corner.x, corner.y, mark, note\n0, 7, 0.0, 0.0, 1.5, a\n1, 8, 0.5, 0.0, 0, b\n2, 9, 0.5, 0.5, 0, c\n3, 2, 0, 5e-1, 0, d".into(),
        utf16,
    ];

    let folder = squares("Vertices gl_patches t.csv");
    for form in forms {
        for row in folder.write("t.csv", &form).export("s.glib") {
            assert_eq!(row.position(), row.tess_coord() * dvec3(0.5, 0.5, 0.0));
            assert_eq!(row.get("marked"), 1.5);
        }
    }
}

#[test]
fn a_table_that_is_ambiguous_or_idle_says_so() {
    let folder = squares("Vertices gl_patches t.csv");
    let check = |table: &str| folder.write("t.csv", table).check("s.glib");

    check("corner.x,corner.y\n0,5,0,5\n")
        .exits(1)
        .says("t.csv:2")
        .says("decimal");
    check("corner.x;corner.y\n0.5;0\n1,250;0\n")
        .exits(1)
        .says("t.csv:3")
        .says("thousands or a fraction");
    check("corner.x,corner.y\n0,0\n\n1,---\n")
        .exits(1)
        .says("t.csv:4")
        .says("`---`");
    check("a,b\n1,2\n")
        .says("warning[unused-data]")
        .says("corner, place, mark");
    squares(&format!(
        "{CORNERS}Attribute marc corners f32 1\nDraw gl_patches 4"
    ))
    .check("s.glib")
    .says("did you mean `mark`");
}

#[test]
fn the_corners_of_faces_go_in_the_order_that_is_asked() {
    let folder = squares("CornerOrder 1 2 3 0\nQuadXY 0 1 1 1");
    for row in folder.export("s.glib") {
        let turned = dvec3(1.0 - 2.0 * row.get("v"), 2.0 * row.get("u") - 1.0, 0.0);
        assert_eq!(row.position(), turned);
    }
    squares("CornerOrder 0 1 1 2")
        .check("s.glib")
        .exits(1)
        .says("each corner from 0 to 3 exactly once");
}

#[test]
fn a_patch_cube_and_an_icosahedron_are_closed_and_face_out() {
    // The volume of an icosahedron whose corners are 1 from its middle.
    let icosahedron = 2.0 / 3.0 * (10.0 + 2.0 * 5f64.sqrt()).sqrt();
    for (shape, volume) in [
        ("NumPatchVertices 4\nPatchCube 4 0.5", 1.0),
        ("Icosahedron", icosahedron),
    ] {
        let folder = Folder::with(SQUARES);
        folder.edit("s.vert", "vec2 corner", "vec3 corner").edit(
            "s.vert",
            "corner + place, 0.0",
            "corner",
        );
        let stages = if shape == "Icosahedron" {
            "s.vert"
        } else {
            "s.vert s.tes"
        };
        let rows = folder
            .write("s.glib", format!("Shaders {stages}\nProgram P\n{shape}"))
            .export("s.glib");

        let triangles: Vec<_> = rows.chunks(3).map(crate::support::corners).collect();
        let enclosed: f64 = triangles
            .iter()
            .map(|[a, b, c]| a.cross(*b).dot(*c) / 6.0)
            .sum();
        assert!((enclosed - volume).abs() < 1e-4, "{shape}: {enclosed}");
        assert!(crate::support::open_edges(triangles).is_empty());
    }
}

#[test]
fn a_heading_that_nearly_names_a_component_is_reported() {
    let folder = squares("Vertices gl_patches t.csv");
    let rows = "0,0,0\n0.5,0,0\n0.5,0.5,0\n0,0.5,0\n";
    folder
        .write("t.csv", format!("corner.x,corner_y,mark\n{rows}"))
        .check("s.glib")
        .says("the column `corner_y` feeds no input, and no column feeds `corner.y`")
        .says("t.csv:1");

    folder.write("t.csv", format!("corner.x,corner.y,corner_y\n{rows}"));
    assert!(!folder.findings("s.glib").contains(&"unused-data".into()));
}

#[test]
fn a_buffer_from_a_text_file_is_reported() {
    squares("Buffer b t.csv")
        .write("t.csv", "0,0.5\n1,1\n")
        .check("s.glib")
        .says("`t.csv` has numbers as text");
}

#[test]
fn a_typed_buffer_has_the_columns_of_its_attributes() {
    let folder = Folder::with(
        "--- s.glib\nBuffer b b.bin\nAttribute gl_Vertex b f32 2 12 0\nAttribute gl_Color b unorm8 4 12 8\nDraw points 1",
    );
    folder.write(
        "b.bin",
        [
            (-1.5f32).to_le_bytes(),
            0.25f32.to_le_bytes(),
            [255, 0, 0, 255],
        ]
        .concat(),
    );

    folder
        .run("export s.glib --buffer b --typed -o b.csv")
        .exits(0);
    assert_eq!(
        folder.read("b.csv"),
        "gl_Vertex.x,gl_Vertex.y,gl_Color.x,gl_Color.y,gl_Color.z,gl_Color.w\n-1.5,0.25,1,0,0,1\n"
    );
    folder.run("export s.glib --buffer b -o b.csv").exits(0);
    assert_eq!(folder.read("b.csv").lines().count(), 4);
}
