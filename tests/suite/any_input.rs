//! No input makes a parser panic.

#[path = "../fuzz/parsers.rs"]
mod parsers;

use diagnostics::Report;
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};

use parsers::{ALL, glsl, run, scene};

/// Each parser's seeds, and every input that the fuzzer has found a fault with.
fn inputs(name: &str) -> Vec<Vec<u8>> {
    testing::install_gallery();
    let folder = std::fs::read_dir(format!(
        "{}/tests/fuzz/inputs/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap();
    let mut inputs: Vec<Vec<u8>> = folder
        .map(|entry| std::fs::read(entry.unwrap().path()).unwrap())
        .collect();
    inputs.sort();
    inputs
}

#[test]
fn kept_inputs_do_not_panic_and_some_parse_to_the_end() {
    for (name, parser) in ALL {
        for input in inputs(name) {
            run(parser, &input);
        }
        assert!(
            inputs(name)
                .iter()
                .any(|input| parser(input, &mut Report::default()).is_some()),
            "{name}"
        );
    }
}

/// Words of the seeds in any order, with stray characters among them.
fn soup(name: &str) -> impl Strategy<Value = String> + use<> {
    let all = String::from_utf8_lossy(&inputs(name).concat()).into_owned();
    let words: Vec<String> = all
        .split_inclusive([' ', '\n', '(', ';'])
        .map(String::from)
        .collect();
    let piece = prop_oneof![
        12 => select(words),
        1 => "\\PC{0,3}",
        1 => "[\\\\\n\"#/*<\\[{]",
    ];
    vec(piece, 0..80).prop_map(|pieces| pieces.concat())
}

fn same_cases_each_run() -> ProptestConfig {
    ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(same_cases_each_run())]

    #[test]
    fn no_scene_panics(text in soup("scene")) {
        run(scene, text.as_bytes());
    }

    #[test]
    fn no_shader_panics(text in soup("glsl")) {
        run(glsl, format!("{text}\nvoid main() {{ {text} }}").as_bytes());
    }

    #[test]
    fn no_bytes_panic(bytes in vec(any::<u8>(), 0..200)) {
        for (_, parser) in ALL {
            run(parser, &bytes);
        }
    }
}
