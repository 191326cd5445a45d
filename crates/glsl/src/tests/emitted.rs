//! Tests of the text that is sent to the driver, and of the map from its lines back to the user's.

use diagnostics::{Report, Source};
use files::Files;
use gl_types::Compiler;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::emit::Emitted;
use crate::{Additions, Options, Translation};

/// Translates `text` as the fragment shader `a.frag`, with `included` next to it as `b.glsl`.
fn translate(text: &str, included: &str) -> Emitted {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("b.glsl"), included).unwrap();
    let vertex = Source::new("a.vert", "void main() {}");
    let fragment = Source::new(folder.path().join("a.frag"), text);
    let sources = [Some(vertex), None, None, None, Some(fragment), None];

    let compiler = Compiler {
        version: 450,
        ..Compiler::default()
    };
    let mut report = Report::default();
    let translation = Translation::new(
        &sources,
        &Options::default(),
        &compiler,
        &mut Files::default(),
        &mut report,
    );
    let translation = translation.unwrap_or_else(|_| panic!("{report:?}"));
    crate::emit(
        &translation,
        translation.fragment_shader(),
        &Additions::default(),
    )
}

/// Removes all white space, so that texts with the same tokens compare equal.
fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

const INCLUDE: &str = "#include \"b.glsl\"";

/// Source snippets that add, join, drop or rewrite lines. Each `@` becomes a name that encodes its own file and line.
const PIECES: [&str; 11] = [
    "",
    "float @;",
    "// gl_Vertex",
    "/* one\ntwo */ float @;",
    "float \\\n@;",
    "#define TWICE(x) x + \\\n x\nfloat k = TWICE(\n1.),\n@;",
    "#if 0\nnot code\n#else\nvarying vec2 @;\n#endif",
    "#line 900",
    "#extension GL_EXT_gpu_shader4 : enable",
    "uniform float u; const float\n@ = u;",
    "vec4 f() { return texture2D(s,\ngl_TexCoord[0].st) * pow(gl_Color, 2.) *\n@; }",
];

/// Joins pieces, and makes each `@` a name such as `at_a_12`.
fn marked(pieces: &[&str], file: &str) -> String {
    let mut text = String::new();
    for (number, line) in (1..).zip(pieces.join("\n").split('\n')) {
        text += &line.replace('@', &format!("at_{file}_{number}"));
        text += "\n";
    }
    text
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_emitted_line_leads_back_to_its_own(
        mut outer in vec(select([&PIECES[..], &[INCLUDE]].concat()), 0..20),
        inner in vec(select(&PIECES[..]), 0..6),
    ) {
        outer.push("void main() {\n@; }");
        let emitted = translate(&marked(&outer, "a"), &marked(&inner, "b"));

        // The function that tesslab adds at the end uses the names again.
        let users_lines = emitted.source.text.lines().take_while(|line| !line.ends_with("start() {"));
        let mut names_seen = 0;
        for (number, line) in (1..).zip(users_lines) {
            for name in line.split(' ').filter(|word| word.starts_with("at_")) {
                let origin = emitted.lines.origin(number).unwrap();
                prop_assert_eq!(name, format!("at_{}_{}", &origin.brief()[..1], origin.line()));
                names_seen += 1;
            }
        }
        prop_assert!(names_seen >= outer.iter().filter(|piece| piece.contains('@')).count());
    }
}

#[test]
fn modern_code_reaches_the_driver_token_for_token() {
    let code = "\
#version 430 core
uniform sampler2D map;
layout(location = 0) out vec4 color;
struct Light { vec3 to; };
const float K[2] = float[](1.0, 2e-1);
void main()
{
    for (int i = 0; i < 2; ++i)
        color += K[i] * texture(map, gl_FragCoord.xy);
}";
    assert_eq!(squeezed(&translate(code, "").source.text), squeezed(code));
}

#[test]
fn macros_expand_as_in_c() {
    let code = "\
#version 430 core
#define JOIN(a, b) a ## b
#define CALL(f, x) f(x)
#define TWICE(x) (x + x)
#define self self + 1
#define ONE 1
layout(location = 0) out int n;
#if defined(ONE) && !defined TWO
void main() { n = JOIN(ON, E); JOIN(, ONE); CALL(TWICE, (1, ONE)); self; TWICE; }
#elif 1
#error
#endif";
    let expected = "\
#version 430 core
layout(location = 0) out int n;
void main() { n = 1; 1; ((1, 1) + (1, 1)); self + 1; TWICE; }";
    assert_eq!(
        squeezed(&translate(code, "").source.text),
        squeezed(expected)
    );
}

#[test]
fn a_line_directive_holds_only_in_its_own_file() {
    let code =
        "#version 430 core\n#line 50\n#include \"b.glsl\"\nint after = __LINE__;\nvoid main() {}";
    let text = squeezed(
        &translate(code, "int inside = __LINE__;\n#line 900")
            .source
            .text,
    );
    assert!(text.contains("intinside=1;intafter=51;"), "{text}");
}

#[test]
fn pragma_once_keeps_a_file_from_being_read_again() {
    let code = "\
#version 430 core
#include \"b.glsl\"
#include \"b.glsl\"
void main() {}";
    let emitted = translate(code, "#pragma once\nfloat shared_value;");
    assert_eq!(emitted.source.text.matches("shared_value").count(), 1);
}

#[test]
fn a_stray_semicolon_goes_and_a_sound_invariant_stays_as_written() {
    let code = "\
#version 400 core
layout(location = 0) out vec4 a;
layout(location = 1) out vec4 b;
invariant a, b;
void main() { a = b = vec4(1); };";
    let expected = code.strip_suffix(';').unwrap();
    assert_eq!(
        squeezed(&translate(code, "").source.text),
        squeezed(expected)
    );
}

#[test]
fn a_name_that_only_starts_like_a_sampler_is_no_type() {
    assert!(crate::starts_declaration("sampler2DArrayShadow"));
    assert!(!crate::starts_declaration("samplerCount"));
    assert!(!crate::starts_declaration("imageSize"));
}
