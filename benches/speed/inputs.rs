//! The files that the benchmarks work on.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

pub struct Stage {
    /// What a scene calls it, and what a piglit test does.
    pub command: &'static str,
    pub section: &'static str,
    pub code: &'static str,
}

pub const STAGES: [Stage; 4] = [
    Stage {
        command: "Vertex",
        section: "vertex shader",
        code: "\
#version 400 core
in vec4 position;
void main() {
    gl_Position = position;
}",
    },
    Stage {
        command: "TessControl",
        section: "tessellation control shader",
        code: "\
#version 400 core
layout(vertices = 4) out;
uniform float uLevel;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelOuter = float[4](uLevel, uLevel, uLevel, uLevel);
    gl_TessLevelInner = float[2](uLevel, uLevel);
}",
    },
    Stage {
        command: "TessEvaluation",
        section: "tessellation evaluation shader",
        code: "\
#version 400 core
layout(quads) in;
uniform mat4 mvp;
out vec2 st;
void main() {
    st = gl_TessCoord.xy;
    vec4 near = mix(gl_in[0].gl_Position, gl_in[1].gl_Position, st.x);
    vec4 far = mix(gl_in[3].gl_Position, gl_in[2].gl_Position, st.x);
    vec4 p = mix(near, far, st.y);
    gl_Position = mvp * vec4(p.x, p.z + 0.1 * sin(4.0 * p.x), p.y, 1.0);
}",
    },
    Stage {
        command: "Fragment",
        section: "fragment shader",
        code: "\
#version 400 core
in vec2 st;
out vec4 color;
void main() {
    color = vec4(st, 0.5, 1.0);
}",
    },
];

/// What each vertex of a generated OBJ file has.
#[derive(Clone, Copy, PartialEq)]
pub enum Attributes {
    PositionsAlone,
    WithNormalsAndTexCoords,
}

pub fn write(folder: &Path, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    fs::write(folder.join(name), contents).expect("a writable folder");
    folder.join(name)
}

/// Writes the shaders, and gives the start of a scene that names them.
pub fn stages(folder: &Path) -> String {
    let mut scene = String::from("Ortho -1.2 1.2 -1.2 1.2\nNumPatchVertices 4\n");
    for Stage { command, code, .. } in STAGES {
        write(folder, command, code);
        scene += &format!("{command} {command}\n");
    }

    scene
}

pub fn small_scene(folder: &Path) -> String {
    format!(
        "{}WindowSize 250 250\nProgram P uLevel 8\nPatchGrid 1 1\n",
        stages(folder)
    )
}

pub fn with_cases(folder: &Path, count: usize) -> String {
    let mut scene = small_scene(folder);
    for case in 1..count {
        scene += &format!("Case c{case} uLevel {}\n", 1 + case % 16);
    }

    scene
}

pub fn many_draws(folder: &Path, count: usize) -> String {
    let mut scene = format!("{}Program P uLevel 2\n", stages(folder));
    let side = count.isqrt() + 1;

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

/// A wavy sheet of about this many triangles.
pub fn obj(triangles: usize, attributes: Attributes) -> String {
    let is_full = attributes == Attributes::WithNormalsAndTexCoords;
    let cells = (triangles / 2).isqrt() + 1;
    let mut text = String::new();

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

/// The draws of `many_draws`, each with another depth function, depth mask or front face than the one before.
pub fn draws_that_change_state(folder: &Path, count: usize) -> String {
    const CHANGES: [&str; 6] = [
        "DepthFunc lequal",
        "DepthMask off",
        "FrontFace cw",
        "DepthFunc less",
        "DepthMask on",
        "FrontFace ccw",
    ];

    let mut scene = String::new();
    for (draw, change) in many_draws(folder, count)
        .split_inclusive("PushMatrix\n")
        .zip(CHANGES.iter().cycle())
    {
        let _ = writeln!(scene, "{draw}\n{change}");
    }
    scene
}

/// The draws of `many_draws`, shared between a depth pass, a pass into a texture and the frame.
pub fn draws_in_three_passes(folder: &Path, count: usize) -> String {
    let draws = many_draws(folder, count / 3);
    format!(
        "WindowSize 256 256\nTexture2D 4 256 256 depth24\nTexture2D 5 256 256\nRenderToTexture 4\n{draws}\nRenderToTexture 5\n{draws}\nRenderToTexture\n{draws}"
    )
}
