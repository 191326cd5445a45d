//! The libFuzzer target that `scripts/fuzz` builds. It compiles in the modules that need no OpenGL,
//! so that they can stay private. `PARSER` in the environment names one of `parsers::ALL`.

#![no_main]
#![allow(dead_code, unused_imports)]

use std::sync::LazyLock;

#[path = "../../src"]
mod modules {
    pub mod diagnostic;
    pub mod files;
    pub mod geometry;
    pub mod limits;
    pub mod parsers;
    pub mod scene;
    pub mod shader;
    pub mod texture;
}
use modules::*;

static PARSER: LazyLock<parsers::Parser> = LazyLock::new(|| {
    let name = std::env::var("PARSER").unwrap_or_default();
    parsers::ALL.into_iter().find(|parser| parser.0 == name).expect("PARSER names no parser").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| parsers::run(*PARSER, bytes));
