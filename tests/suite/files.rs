//! Files as people save them give the same picture as clean ones.

use crate::support::*;

#[test]
fn every_encoding_and_line_ending_draws_the_same() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
        |text| text.chars().map(|character| character as u8).collect(),
    ];

    for (encode, ending) in encodings
        .into_iter()
        .flat_map(|encode| ["\n", "\r\n", "\r"].map(|ending| (encode, ending)))
    {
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
Scale 1.5
Obj é.obj",
            "\
--- s.tes
#version 400 core
layout(quads, equal_spacing, ccw) in;
// Bézier
#define A \\
1
uniform mat4 mvp;
vec4 corner(int i) { return gl_in[i].gl_Position; }
void main() {
    vec2 t = gl_TessCoord.xy;
    vec4 p = mix(mix(corner(0), corner(1), t.x), mix(corner(3), corner(2), t.x), t.y);
    gl_Position = mvp * p;
}",
            "\
--- é.obj
# carré
mtllib none.mtl
v -1 -1 0
v 1 -1 0
v 1 1 0
v -1 1 0
f -4 -3 -2 -1",
        ]);
        for name in ["s.glib", "s.tes", "s.frag", "é.obj"] {
            folder.write(name, encode(&folder.read(name).replace('\n', ending)));
        }
        assert_eq!(
            count(&folder.render("s.glib"), ORANGE),
            48 * 48,
            "{ending:?}"
        );
    }
}

#[test]
fn a_file_is_found_by_an_awkward_name() {
    let names = [
        ("my shaders/a b.tes", "my shaders/a b.tes  # comment"),
        ("my shaders/a b.tes", "\"my shaders\\a b.tes\""),
        ("Project #3/e.tes", "Project #3/e.tes"),
        ("Shaders/Wave.TES", ".\\shaders\\wave.tes"),
        ("be\u{301}zier (1).tes", "bézier (1).tes"),
    ];

    for (on_disk, in_scene) in names {
        let folder = sheet();
        folder.edit("s.glib", "s.tes", in_scene);
        folder
            .write(on_disk, folder.read("s.tes"))
            .write("s.tes", "broken");
        assert_eq!(
            count(&folder.render("s.glib"), ORANGE),
            32 * 32,
            "{in_scene}"
        );
    }
}

/// One column of two pixels: red above blue.
fn bmp(bits: u16, top_down: bool) -> Vec<u8> {
    let (palette, red, blue): (&[u8], [u8; 4], [u8; 4]) = match bits {
        1 | 4 | 8 => (
            &[255, 0, 0, 0, 0, 0, 255, 0],
            [1 << (8 - bits), 0, 0, 0],
            [0; 4],
        ),
        16 => (&[], [0, 0x7c, 0, 0], [0x1f, 0, 0, 0]),
        _ => (&[], [0, 0, 255, 0], [255, 0, 0, 0]),
    };

    let start = 54 + palette.len() as i32;
    let height = if top_down { -2 } else { 2 };
    let planes_and_bits = 1 | i32::from(bits) << 16;
    let colors = palette.len() as i32 / 4;
    let file_header = [start + 8, 0, start];
    let info_header = [40, 1, height, planes_and_bits, 0, 8, 0, 0, colors, 0];
    let rows = if top_down { [red, blue] } else { [blue, red] };

    let mut bytes = b"BM".to_vec();
    bytes.extend(file_header.map(i32::to_le_bytes).concat());
    bytes.extend(info_header.map(i32::to_le_bytes).concat());
    bytes.extend(palette);
    bytes.extend(rows.concat());
    bytes
}

#[test]
fn a_bmp_is_upright_at_each_depth_and_in_either_row_order() {
    let folder = Folder::with(
        "\
--- a.glib
WindowSize 1 2
Ortho -.5 .5 -.5 .5
Texture2D 0 a.bmp
Nearest
Fragment a.frag
Program P map 0
QuadXY
--- a.frag
uniform sampler2D map;
void main() {
    gl_FragColor = texture2D(map, gl_TexCoord[0].st);
}",
    );

    for bits in [1, 4, 8, 16, 24, 32] {
        for top_down in [false, true] {
            folder.write("a.bmp", bmp(bits, top_down));
            let pixels = folder.render("a.glib").into_raw();
            assert_eq!(pixels, [255, 0, 0, 0, 0, 255], "{bits} {top_down}");
        }
    }
}
