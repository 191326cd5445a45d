//! The undo and redo history.
//!
//! It is a stack of snapshots, each holding the moved control points and every setting's value.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use scene::{Scene, Values};
use serde::{Deserialize, Serialize};

use super::points::Move;

/// A snapshot of everything that undo restores.
#[derive(Serialize, Deserialize)]
pub struct Step {
    pub moves: Vec<Move>,
    /// The bit patterns of each setting's numbers, which survive a JSON round trip exactly.
    setting_bits: Vec<Vec<u64>>,
}

impl Step {
    fn new(moves: &[Move], values: &Values) -> Self {
        let settings = values.settings.values();
        Self {
            moves: moves.to_vec(),
            setting_bits: settings.map(|numbers| bits_of(numbers).collect()).collect(),
        }
    }

    /// Whether the snapshot equals the given state. It allocates nothing, since it is called in every frame.
    fn is_of(&self, moves: &[Move], values: &Values) -> bool {
        let kept = self.setting_bits.iter().flatten().copied();
        let shown = values
            .settings
            .values()
            .flat_map(|numbers| bits_of(numbers));
        self.moves == moves && self.fits(values) && kept.eq(shown)
    }

    pub fn fits(&self, values: &Values) -> bool {
        fits(self.setting_bits.iter().map(Vec::len), values)
    }

    pub fn restore_settings(&self, values: &mut Values) {
        let numbers = values.settings.values_mut().flatten();
        for (number, &bits) in numbers.zip(self.setting_bits.iter().flatten()) {
            *number = f64::from_bits(bits);
        }
    }
}

fn bits_of(numbers: &[f64]) -> impl Iterator<Item = u64> {
    numbers.iter().map(|number| number.to_bits())
}

/// Whether `values` has settings of exactly these lengths, and so belongs to a compatible scene.
pub fn fits(lengths: impl Iterator<Item = usize>, values: &Values) -> bool {
    lengths.eq(values.settings.values().map(Vec::len))
}

/// The undo and redo stacks. Clones share their steps, since a clone is made before every frame in case the
/// frame stalls.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct History {
    /// A hash of the scene text that the steps apply to.
    text_hash: u64,
    /// The undo stack. Its last step is the current state, unless a drag is in progress.
    past: Vec<Arc<Step>>,
    undone: Vec<Arc<Step>>,
}

impl History {
    /// Clears the history if the scene's text has changed since the steps were recorded.
    pub fn follow(&mut self, scene: &Scene) {
        let text_hash = FxBuildHasher.hash_one(&scene.source.text);
        if text_hash != self.text_hash {
            self.text_hash = text_hash;
            self.clear();
        }
    }

    pub fn clear(&mut self) {
        self.past.clear();
        self.undone.clear();
    }

    /// Records the current state if it is new. Returns whether it differs from an earlier step; the first
    /// step returns `false`.
    ///
    /// Recording a new state also clears the redo stack.
    pub fn note(&mut self, moves: &[Move], values: &Values) -> bool {
        if self.current().is_some_and(|step| step.is_of(moves, values)) {
            return false;
        }

        self.undone.clear();
        self.past.push(Arc::new(Step::new(moves, values)));
        self.can_undo()
    }

    pub fn can_undo(&self) -> bool {
        self.past.len() > 1
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// Returns the step to go back to, if there is one.
    pub fn undo(&mut self) -> Option<&Step> {
        if !self.can_undo() {
            return None;
        }
        self.undone.extend(self.past.pop());
        self.current()
    }

    /// Returns the step to go forward to, if there is one.
    pub fn redo(&mut self) -> Option<&Step> {
        self.past.push(self.undone.pop()?);
        self.current()
    }

    fn current(&self) -> Option<&Step> {
        self.past.last().map(Arc::as_ref)
    }
}
