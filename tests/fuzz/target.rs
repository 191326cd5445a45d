//! The libFuzzer target that `scripts/fuzz` builds. `PARSER` in the environment names one of
//! `parsers::ALL`.
#![no_main]

mod parsers;
#[path = "../../crates/testing/src/repository.rs"]
mod repository;

use std::sync::LazyLock;

static PARSER: LazyLock<parsers::Parser> = LazyLock::new(|| {
    repository::install_gallery();
    let name = std::env::var("PARSER").unwrap_or_default();
    parsers::ALL.into_iter().find(|parser| parser.0 == name).expect("PARSER names no parser").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| parsers::run(*PARSER, bytes));
