use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use super::{Additions, Compiler, Emitted, Options, Translation, log::parse_error};
use crate::{
    diagnostic::{Report, Source},
    files::Files,
};

fn fragment(text: &str, included: &str) -> Emitted {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("b.glsl"), included).unwrap();
    let sources = [
        Some(Source::new("a.vert", "void main() {}")),
        None,
        None,
        None,
        Some(Source::new(folder.path().join("a.frag"), text)),
    ];
    let (compiler, mut report) = (
        Compiler {
            version: 450,
            ..Compiler::default()
        },
        Report::default(),
    );
    let translation = Translation::new(
        &sources,
        &Options::default(),
        &compiler,
        &mut Files::default(),
        &mut report,
    );
    let translation = translation.unwrap_or_else(|| panic!("{report:?}"));
    translation.emit(translation.fragment_shader(), &Additions::default())
}

/// Things that add lines, join them, drop them or rewrite them. `@` becomes a name that holds its
/// own file and line.
const PIECES: [&str; 12] = [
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
    "#include \"b.glsl\"",
];

fn marked(pieces: &[&str], file: &str) -> String {
    let text = pieces.join("\n");
    (1..)
        .zip(text.split('\n'))
        .map(|(number, line)| line.replace('@', &format!("at_{file}_{number}")) + "\n")
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_emitted_line_leads_back_to_its_own(outer in vec(select(&PIECES[..]), 0..20), inner in vec(select(&PIECES[..11]), 0..6)) {
        let emitted = fragment(&marked(&[&outer[..], &["void main() {\n@; }"]].concat(), "a"), &marked(&inner, "b"));
        let mut seen = 0;
        for (number, line) in (1..).zip(emitted.text.lines()).take_while(|(_, line)| !line.ends_with("start() {")) {
            for name in line.split(' ').filter(|word| word.starts_with("at_")) {
                let origin = emitted.origin(number).unwrap();
                prop_assert_eq!(name, format!("at_{}_{}", &origin.brief()[..1], origin.line()));
                seen += 1;
            }
        }
        prop_assert!(seen > outer.iter().filter(|piece| piece.contains('@')).count());
    }
}

#[test]
fn each_drivers_log_is_read() {
    let logs = [
        "0:41(2): error: no good",
        "0(41) : error C1008: no good",
        "ERROR: 0:41: no good",
    ];
    assert_eq!(logs.map(parse_error), [Some((41, "no good")); 3]);
    assert_eq!(
        [
            "0:41(2): warning: an error of taste",
            "ERROR: 1 compilation errors."
        ]
        .map(parse_error),
        [None; 2]
    );
}

#[test]
fn modern_code_reaches_the_driver_token_for_token() {
    let code = "uniform sampler2D map ; out vec4 color ; struct Light { vec3 to ; } ; const \
                float K [ 2 ] = float [ ] ( 1.0 , 2e-1 ) ; void main ( ) { for ( int i = 0 ; i < \
                2 ; ++ i ) color += K [ i ] * texture ( map , gl_FragCoord . xy ) ; }";
    let emitted = fragment(&format!("#version 430 core\n{code}"), "");
    let words = emitted
        .text
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    assert_eq!(
        words.replace("layout(location = 0) ", ""),
        format!("#version 430 core {code}")
    );
}
