//! The files that the benchmarks work on.

use std::{
    fmt::Write,
    fs,
    path::{Path, PathBuf},
};

/// Each stage's command here, its section in a piglit test, and its code.
pub const STAGES: [(&str, &str, &str); 4] = [
    ("Vertex", "vertex shader", "#version 400 core\nin vec4 position;\nvoid main() { gl_Position \
                                 = position; }\n"),
    (
        "TessControl",
        "tessellation control shader",
        "#version 400 core\nlayout(vertices = 4) out;\nuniform float uLevel;\nvoid main() {
            gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
            gl_TessLevelOuter = float[4](uLevel, uLevel, uLevel, uLevel);
            gl_TessLevelInner = float[2](uLevel, uLevel);\n}\n",
    ),
    (
        "TessEvaluation",
        "tessellation evaluation shader",
        "#version 400 core\nlayout(quads) in;\nuniform mat4 mvp;\nout vec2 st;\nvoid main() {
            st = gl_TessCoord.xy;
            vec4 p = mix(mix(gl_in[0].gl_Position, gl_in[1].gl_Position, st.x), mix(gl_in[3].gl_Position, gl_in[2].gl_Position, st.x), st.y);
            gl_Position = mvp * vec4(p.x, p.z + 0.1 * sin(4.0 * p.x), p.y, 1.0);\n}\n",
    ),
    ("Fragment", "fragment shader", "#version 400 core\nin vec2 st;\nout vec4 color;\nvoid \
                                     main() { color = vec4(st, 0.5, 1.0); }\n"),
];

pub fn write(folder: &Path, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    fs::write(folder.join(name), contents).expect("a writable folder");
    folder.join(name)
}

/// Writes the shaders, and gives the start of a scene that names them.
pub fn stages(folder: &Path) -> String {
    STAGES.iter().fold(
        "Ortho -1.2 1.2 -1.2 1.2\nNumPatchVertices 4\n".into(),
        |scene, (command, _, code)| {
            write(folder, command, code);
            format!("{scene}{command} {command}\n")
        },
    )
}

pub fn small_scene(folder: &Path) -> String {
    format!(
        "{}WindowSize 250 250\nProgram P uLevel 8\nPatchGrid 1 1\n",
        stages(folder)
    )
}

pub fn with_cases(folder: &Path, count: usize) -> String {
    (1..count).fold(small_scene(folder), |scene, case| {
        format!("{scene}Case c{case} uLevel {}\n", 1 + case % 16)
    })
}

pub fn many_draws(folder: &Path, count: usize) -> String {
    let (mut scene, side) = (
        format!("{}Program P uLevel 2\n", stages(folder)),
        count.isqrt() + 1,
    );
    for draw in 0..count {
        let [x, y] = [draw % side, draw / side].map(|cell| 2.0 * cell as f64 / side as f64 - 1.0);
        let _ = writeln!(
            scene,
            "PushMatrix\nTranslate {x} {y} 0\nScale {}\nPatchGrid 1 1\nPopMatrix",
            0.8 / side as f64
        );
    }
    scene
}

/// A wavy sheet of about this many triangles; with normals and texture coordinates if `is_full`.
pub fn obj(triangles: usize, is_full: bool) -> String {
    let (cells, mut text) = ((triangles / 2).isqrt() + 1, String::new());
    for at in 0..(cells + 1) * (cells + 1) {
        let [x, y] = [at % (cells + 1), at / (cells + 1)].map(|cell| cell as f64 / cells as f64);
        let _ = writeln!(text, "v {x:.6} {y:.6} {:.6}", 0.1 * (9.0 * x).sin());
        if is_full {
            let _ = writeln!(
                text,
                "vt {x:.6} {y:.6}\nvn {:.6} 0.000000 1.000000",
                -0.9 * (9.0 * x).cos()
            );
        }
    }
    let corner = |index: usize| {
        if is_full {
            format!("{index}/{index}/{index}")
        } else {
            index.to_string()
        }
    };
    for first in (0..cells * cells).map(|cell| 1 + cell + cell / cells) {
        let [a, b, c, d] = [first, first + 1, first + cells + 2, first + cells + 1].map(corner);
        let _ = writeln!(text, "f {a} {b} {c}\nf {a} {c} {d}");
    }
    text
}
