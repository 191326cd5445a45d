//! Compute dispatches, and queries about which buffers and textures a frame can modify.

use diagnostics::Span;
use gl_types::BindingKind;
use la_arena::Idx;

use super::{BufferId, DrawState, ProgramId, Scene, Step, TextureContents, TextureId, lexer};
use crate::BufferBinding;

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

    /// Returns whether a draw may read what an earlier frame rendered into a texture.
    pub fn reads_previous_frame(&self) -> bool {
        // The render targets that this frame has not cleared yet. Drawing into one does not make it fresh, since the
        // draw may cover only part of it.
        let mut stale: Vec<TextureId> = self
            .targets
            .values()
            .flat_map(|target| target.textures.clone())
            .collect();
        for &step in &self.steps {
            match step {
                Step::Clear {
                    target: Some(target),
                    ..
                } => stale.retain(|texture| !self.targets[target].textures.contains(texture)),
                Step::Draw(draw)
                    if self.draws[draw]
                        .state
                        .textures
                        .iter()
                        .any(|texture| stale.contains(texture)) =>
                {
                    return true;
                }
                _ => {}
            }
        }
        false
    }

    /// Returns whether the frame changes a texture after a draw may have read it. At the end of such a frame, the texture
    /// is no longer what that draw saw.
    pub fn changes_texture_after_use(&self) -> bool {
        let mut used: Vec<TextureId> = Vec::new();
        for &step in &self.steps {
            let (target, bound) = match step {
                Step::Clear { target, .. } => (target, &[][..]),
                Step::Draw(draw) => (
                    self.draws[draw].target,
                    &self.draws[draw].state.textures[..],
                ),
                _ => continue,
            };
            let written = target.map_or(&[][..], |target| &self.targets[target].textures);
            if written.iter().any(|texture| used.contains(texture)) {
                return true;
            }
            for texture in bound {
                // A target stays bound while it is drawn into, but cannot be read then.
                if !written.contains(texture) && !used.contains(texture) {
                    used.push(*texture);
                }
            }
        }
        false
    }

    /// Returns whether rendering a frame could modify `buffer`.
    pub fn may_write(&self, buffer: BufferId) -> bool {
        let is_stored_to =
            |bound: &BufferBinding| bound.buffer == buffer && bound.kind != BindingKind::Uniform;
        // A shader can write to a buffer texture by declaring it as an image.
        let is_texture = self.textures.values().any(|texture| matches!(texture.contents, TextureContents::Buffer { buffer: read, .. } if read == buffer));

        is_texture
            || self.buffer_bindings.iter().any(is_stored_to)
            || self
                .feedbacks
                .values()
                .any(|feedback| feedback.buffer == buffer)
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
