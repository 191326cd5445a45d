//! Compute dispatches, and the OpenGL version that they and buffer bindings need.

use diagnostics::Span;
use la_arena::Idx;

use super::{DrawState, ProgramId, Scene, lexer};

pub type DispatchId = Idx<Dispatch>;

/// One dispatch of a compute program.
pub struct Dispatch {
    pub span: Span,
    pub program: ProgramId,
    /// The number of work groups along x, y and z.
    pub groups: [u32; 3],
    /// The state that supplies the program's matrices, textures and buffers.
    pub state: DrawState,
}

impl Scene {
    /// Returns the program and state of every draw and dispatch.
    pub fn states(&self) -> impl Iterator<Item = (ProgramId, &DrawState)> {
        let of_draws = self.draws.values().map(|draw| (draw.program, &draw.state));
        let of_dispatches = self
            .dispatches
            .values()
            .map(|dispatch| (dispatch.program, &dispatch.state));
        of_draws.chain(of_dispatches)
    }
}

/// Returns the minimum OpenGL version that supports all the commands in a scene's text.
pub fn min_version(text: &str) -> &'static str {
    let needs = |words: Vec<&str>| {
        let is = |index: usize, word: &str| {
            words
                .get(index)
                .is_some_and(|own| own.eq_ignore_ascii_case(word))
        };
        if is(0, "Compute") || (is(0, "BindBuffer") && is(1, "storage")) {
            "4.3"
        } else if is(0, "BindBuffer") && is(1, "atomic") {
            "4.2"
        } else {
            "4.0"
        }
    };
    lexer::commands(text).map(needs).max().unwrap_or("4.0")
}
