//! The time of the GLSL front end, from text to instrumented text, as a shader grows tenfold.

use std::path::Path;

use diagnostics::{Report, Source};
use files::Files;
use gl_types::{Compiler, Stage};
use glsl::{Additions, Options, Recording, Translation};

use crate::measure::{race, report};

/// How many times a piece is repeated in the smaller shader.
const REPEATS: usize = 1000;

/// One way for a shader to grow. In each repeat, `@` becomes its number and `^` that of the one before.
struct Growth {
    name: &'static str,
    before_main: &'static str,
    in_main: &'static str,
}

const GROWTHS: [Growth; 9] = [
    Growth {
        name: "assignments",
        before_main: "",
        in_main: "x = sqrt(x * 0.5 + @.0);",
    },
    Growth {
        name: "variables",
        before_main: "",
        in_main: "float v@; v@ = v^ + x;",
    },
    Growth {
        name: "branches",
        before_main: "",
        in_main: "if (x > @.0) x -= 1.0; else color.r += x;",
    },
    Growth {
        name: "loops",
        before_main: "",
        in_main: "for (int i = 0; i < @; ++i) x += float(i);",
    },
    Growth {
        name: "functions",
        before_main: "float f@(float a) { return f^(a) + 1.0; }",
        in_main: "x += f@(x);",
    },
    Growth {
        name: "uniforms",
        before_main: "uniform float u@;",
        in_main: "x += u@;",
    },
    Growth {
        name: "structs",
        before_main: "struct S@ { float a; };",
        in_main: "S@ s@ = S@(x); x += s@.a;",
    },
    Growth {
        name: "macros",
        before_main: "#define M@(a) (a + @.0)",
        in_main: "x = M@(x);",
    },
    Growth {
        name: "syntax errors",
        before_main: "",
        in_main: "x = (x + * [@; x += 1.0",
    },
];

fn repeated(piece: &str, repeats: usize) -> String {
    let numbered = |number: usize| {
        piece
            .replace('@', &number.to_string())
            .replace('^', &(number - 1).to_string())
            + "\n"
    };
    (1..=repeats).map(numbered).collect()
}

fn shader(growth: &Growth, repeats: usize) -> String {
    let before_main = repeated(growth.before_main, repeats);
    let in_main = repeated(growth.in_main, repeats);
    format!(
        "#version 450 core
out vec4 color;
float f0(float a) {{ return a; }}
{before_main}
void main() {{
float x = gl_FragCoord.x, v0 = x;
{in_main}
color = vec4(x);
}}"
    )
}

/// Parses, analyses and repairs a fragment shader, and writes the copy that `check` draws.
fn translate(text: &str) {
    let mut sources = [const { None }; Stage::COUNT];
    sources[Stage::Fragment as usize] = Some(Source::new("s.frag", text));
    let compiler = Compiler {
        version: 450,
        ..Compiler::default()
    };
    let translation = Translation::new(
        &sources,
        &Options::default(),
        &compiler,
        &mut Files::default(),
        &mut Report::default(),
    )
    .expect("a translation");
    let additions = Additions {
        recording: Some(Recording::FirstFault {
            checks_outputs: true,
        }),
        ..Additions::default()
    };
    glsl::emit(&translation, translation.fragment_shader(), &additions);
}

pub fn run(_: &Path) {
    for growth in &GROWTHS {
        let [large, small] = [10 * REPEATS, REPEATS].map(|repeats| shader(growth, repeats));
        let times = race(5, || translate(&large), || translate(&small));
        // Time in step with size gives 10, and somewhat more once the larger shader outgrows the
        // processor's caches. Quadratic time would give 100.
        report(
            &format!("front end, 10,000 {}", growth.name),
            "1,000",
            times,
            15.0,
        );
    }
}
