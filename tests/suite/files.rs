//! Files as people save them give the same picture as clean ones.

use crate::{sheet::*, support::*};

const OBJ: &str =
    "# carré\nmtllib none.mtl\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf -4 -3 -2 -1\n";

#[test]
fn every_encoding_and_line_ending() {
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
        let folder = edited(&[
            ("é.obj", "", OBJ),
            ("s.glib", "glEnd", "glEnd\nScale 1.5\nObj é.obj"),
            ("s.tes", "uniform", "// Bézier\n#define A \\\n1\nuniform"),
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
fn awkward_names() {
    let names = [
        ("my shaders/a b.tes", "my shaders/a b.tes  # comment"),
        ("my shaders/a b.tes", "\"my shaders\\a b.tes\""),
        ("Project #3/e.tes", "Project #3/e.tes"),
        ("Shaders/Wave.TES", ".\\shaders\\wave.tes"),
        ("be\u{301}zier (1).tes", "bézier (1).tes"),
    ];
    for (on_disk, in_scene) in names {
        let folder = edited(&[("s.glib", "s.tes", in_scene)]);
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
    let (start, height) = (54 + palette.len() as i32, if top_down { -2 } else { 2 });
    let header = [
        start + 8,
        0,
        start,
        40,
        1,
        height,
        1 | i32::from(bits) << 16,
        0,
        8,
        0,
        0,
        palette.len() as i32 / 4,
        0,
    ];
    [
        b"BM",
        &header.map(i32::to_le_bytes).concat()[..],
        palette,
        &if top_down { [red, blue] } else { [blue, red] }.concat(),
    ]
    .concat()
}

#[test]
fn bmp_files_of_each_depth_and_row_order() {
    let folder = Folder::with(
        "--- a.glib\nWindowSize 1 2\nOrtho -.5 .5 -.5 .5\nTexture2D 0 a.bmp\nNearest\nFragment a.frag\nProgram P t 0\nQuadXY\n\
         --- a.frag\nuniform sampler2D t; void main() { gl_FragColor = texture2D(t, gl_TexCoord[0].st); }",
    );
    for (bits, top_down) in [1, 4, 8, 16, 24, 32]
        .into_iter()
        .flat_map(|bits| [(bits, false), (bits, true)])
    {
        assert_eq!(
            folder
                .write("a.bmp", bmp(bits, top_down))
                .render("a.glib")
                .into_raw(),
            [255, 0, 0, 0, 0, 255],
            "{bits} {top_down}"
        );
    }
}
