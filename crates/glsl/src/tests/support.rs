//! Test helpers that build a [`Module`] from text, without a driver.

use diagnostics::Source;
use files::Files;
use gl_types::{Compiler, Stage};

use crate::lexer::FileRange;
use crate::{Module, Options};

/// Analyses a fragment shader.
pub fn module(text: &str) -> Module {
    let compiler = Compiler {
        version: 450,
        ..Compiler::default()
    };
    let source = Source::new("a.frag", text);
    Module::new(
        Stage::Fragment,
        source,
        &Options::default(),
        &compiler,
        &mut Files::default(),
    )
}

/// Returns the line of a range, and its text.
pub fn located(module: &Module, range: FileRange) -> (usize, &str) {
    let text = &module.code.source(range.file).text[range.start..range.end];
    (module.code.span(range).line(), text)
}
