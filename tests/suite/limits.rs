//! Input past a limit, and places that cannot be written. Each run has a cap on its memory and its
//! processor time.

use std::process::Stdio;

use crate::support::*;

fn limited(folder: &Folder, limits: &str, arguments: &str) -> Run {
    let mut shell = folder.program("sh");
    shell
        .args(["-c", &format!("{limits}; exec \"$0\" {arguments}"), TESSLAB])
        .env("LP_NUM_THREADS", "1")
        .env("MALLOC_ARENA_MAX", "1");
    shell.output().unwrap().into()
}

#[track_caller]
fn refuses(folder: &Folder, flags: &str, text: &str) {
    limited(
        folder,
        "ulimit -v 1000000; ulimit -t 10",
        &format!("render s.glib -o s.png {flags}"),
    )
    .exits(2)
    .says(text);

    assert!(!folder.path("s.png").exists());
}

#[test]
fn a_scene_that_asks_for_too_much_is_refused() {
    let lines = [
        "Sphere 1 1e9 1e9",
        "PointCloud 1e4 1e4 1e4",
        "PatchGrid 1e5 1e5",
        "Xarrow 4e9",
        "Draw gl_patches 4e9",
        "Instances 1e9\nBox",
        "Instances 1e6\nTeapot",
        "WindowSize 1e5 1e5",
        "Texture2D 0 16384 16384",
        "Noise3D 4096",
        "\
Texture2D 0 11000 11000
Texture2D 1 11000 11000
Texture2D 2 11000 11000",
        "\
Sphere 1 2800 2800
Sphere 2 2800 2800
Sphere 3 2800 2800",
        "Noise2D 1e6",
        "Texture2D 9999 4 4",
        "\
TessEvaluation s.tes
Program P
NumPatchVertices 9999
Draw gl_patches 9999",
    ];

    for line in lines {
        refuses(sheet().write("s.glib", line), "", "error[too-large]");
    }

    for flags in [
        "--size 99999x9",
        "--frames 9999999",
        "--sweep uLevel=1:2:9999999",
        "--msaa 999",
        "--frames 9999 --sheet --size 999x999",
    ] {
        refuses(&sheet(), flags, "the limit is");
    }
}

#[test]
fn a_file_that_lies_or_never_ends_is_refused() {
    // The file's length, where its pixels start, and a header that claims 11000 by 11000 of 24
    // bits.
    let fields = [58, 0, 54, 40, 11_000, 11_000, 1 | 24 << 16];
    let mut bmp = b"BM".to_vec();
    bmp.extend(fields.map(i32::to_le_bytes).concat());
    bmp.resize(58, 0);
    let files: [(&str, &[u8], &str); 6] = [
        (
            "Texture3D 1 f",
            &[0, 4, 0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 9],
            "the header says 1024x1024x1024",
        ),
        ("Texture2D 1 f", &bmp, "its header says 11000x11000"),
        (
            "Patches f",
            b"4000000000 3 3 0 0 0",
            "promises 4000000000 patches",
        ),
        ("Obj f", b"v 0 0 0\nf 1 2 99999999999999999999", "f:2"),
        ("Obj /dev/zero", b"", "a device"),
        ("Vertex /dev/stdin\nProgram Q", b"", "a device"),
    ];

    for (line, bytes, text) in files {
        refuses(
            Folder::new().write("s.glib", line).write("f", bytes),
            "",
            text,
        );
    }

    let folder = sheet();
    std::fs::File::create(folder.path("s.tes"))
        .unwrap()
        .set_len(1 << 33)
        .unwrap();
    refuses(&folder, "", "bytes in a scene or shader");
}

#[test]
fn a_shader_that_would_explode_is_refused() {
    let doubling: String = (0..40)
        .map(|n| format!("#define M{n} M{m} M{m}\n", m = n + 1))
        .collect();
    refuses(
        sheet().write(
            "s.frag",
            doubling
                + "\
void main() {
    M0;
}",
        ),
        "",
        "tokens in a shader",
    );

    refuses(
        sheet().write(
            "s.frag",
            format!("void main() {{ {}; }}", "(".repeat(50_000)),
        ),
        "",
        "levels of nesting",
    );

    refuses(
        sheet().write(
            "s.frag",
            format!(
                "uniform float k; void main() {{ k{}; }}",
                "+k".repeat(50_000)
            ),
        ),
        "",
        "operators in a row",
    );

    refuses(
        sheet().write(
            "s.frag",
            "\
void main() {
    float a[1 << 27];
}",
        ),
        "",
        "elements in a shader's array",
    );

    for (depth, copies, text) in [
        (100, 1, "nested includes"),
        (30, 2, "includes in one shader"),
    ] {
        let folder = sheet_with(&["\
--- s.frag
#version 400 core
#include \"0\"
uniform vec4 uColor;
out vec4 color;
void main() {
    color = uColor;
}"]);
        for n in 0..=depth {
            folder.write(
                &n.to_string(),
                format!("#include \"{}\"\n", n + 1).repeat(if n < depth { copies } else { 0 }),
            );
        }
        refuses(&folder, "", text);
    }
}

#[test]
fn a_write_that_runs_out_of_room_leaves_the_earlier_file() {
    for (command, name) in [
        ("render s.glib --size 500x500", "old.bmp"),
        ("export s.glib --set uLevel=64", "old.obj"),
    ] {
        let folder = sheet();
        folder.write(&format!("out/{name}"), "earlier");
        let limits = "trap '' XFSZ; ulimit -f 16; export MESA_SHADER_CACHE_DISABLE=true";
        limited(&folder, limits, &format!("{command} -o out/{name}"))
            .exits(2)
            .says("error[cannot-write]");
        assert_eq!(folder.read(&format!("out/{name}")), "earlier");
        assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 1);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_and_a_read_only_folder_are_errors() {
    let folder = sheet();
    std::os::unix::fs::symlink("/dev/full", folder.path("full.png")).unwrap();
    folder
        .run("render s.glib -o full.png")
        .exits(2)
        .says("free some space");

    // Not even root may make a file there.
    folder
        .run("render s.glib -o /sys/s.png")
        .exits(2)
        .says("a folder that you can write to");
}

#[test]
fn a_closed_pipe_is_an_error_not_a_panic() {
    for arguments in [
        "list",
        "info",
        "stats s.glib --json",
        "check s.glib",
        "test s.glib",
        "completions bash",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(
            sheet()
                .command(arguments)
                .stdout(writer)
                .stderr(Stdio::piped())
                .output()
                .unwrap(),
        );
        run.exits(2).says("cannot write to stdout");
    }
}

#[test]
fn a_write_past_the_limit_on_file_size_leaves_nothing() {
    let folder = Folder::new();
    let mut shell = folder.program("sh");
    shell.args([
        "-c",
        r#"ulimit -f 1; exec "$0" new out/island --from terrain"#,
        TESSLAB,
    ]);

    Run::from(shell.output().unwrap())
        .exits(2)
        .says("cannot-write");
    assert!(!folder.path("out").exists());
}
