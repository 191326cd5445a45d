//! The edits that the user has made to a scene in the window, with their undo history: moved control points,
//! changed settings, and substituted files.
//!
//! The edits lie on top of the *saved* scene, which is the one on disk. `load_edited` builds a scene with
//! them applied, without touching any file, and `write_back` writes them to the files. After a reload,
//! `rebase` moves them onto the new saved scene.
//!
//! The built-in teapot has no file to write to, so its moves are written to a new `.bpt` file. They stay in
//! `points.moves`, because the scene still draws the built-in one. `moves != copied_moves` is therefore the
//! test for unsaved moves.

use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Report, Result, Source};
use files::Files;
use geometry::teapot;
use la_arena::ArenaMap;
use render::{Assets, LoadedScene};
use scene::{DrawId, SettingId, Values, rewrite};
use serde::{Deserialize, Serialize};

use super::history::{History, fits};
use super::points::{Move, Points};
use super::substitutes::{Substitute, Substitutions};
use super::write_back::{self, Written};

type Settings = ArenaMap<SettingId, Vec<f64>>;

/// The edits that survive a restart after a draw that never finished. The settings are passed separately, in a
/// `Request`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Edits {
    moves: Vec<Move>,
    copied_moves: Vec<Move>,
    substitutes: Vec<Substitute>,
    history: History,
}

/// The direction of a step through the history: undo or redo.
#[derive(Clone, Copy)]
pub enum Direction {
    Back,
    Forward,
}

/// The editing state of the open scene: its saved version, the edits on top of that, and the undo history.
#[derive(Default)]
pub struct Editing {
    /// The scene as it is on disk.
    saved: Option<Arc<LoadedScene>>,
    pub points: Points,
    /// The moves of the built-in teapot's points that have already been written to a `.bpt` copy of it.
    copied_moves: Vec<Move>,
    /// The settings at launch, including the command line's. They do not count as unsaved changes.
    pub launch_settings: Option<Settings>,
    substitutes: Vec<Substitute>,
    substitutions: Substitutions,
    pub history: History,
}

impl Editing {
    /// Restores the edits that were made in an earlier window.
    pub fn taking_over(edits: Edits) -> Self {
        let mut editing = Self {
            copied_moves: edits.copied_moves,
            substitutes: edits.substitutes,
            history: edits.history,
            ..Self::default()
        };
        editing.points.moves = edits.moves;
        editing
    }

    pub fn edits(&self) -> Edits {
        Edits {
            moves: self.points.moves.clone(),
            copied_moves: self.copied_moves.clone(),
            substitutes: self.substitutes.clone(),
            history: self.history.clone(),
        }
    }

    pub fn saved(&self) -> Option<&LoadedScene> {
        self.saved.as_deref()
    }

    /// Adopts the scene as it now is on disk. Returns how many unsaved moves were dropped because their
    /// points no longer exist.
    ///
    /// The undo history is cleared if the scene's text has changed or any move was dropped.
    pub fn rebase(&mut self, loaded: &Arc<LoadedScene>) -> usize {
        self.history.follow(&loaded.scene);
        let mut dropped = self.points.rebase(loaded);
        if !dropped.is_empty() {
            self.history.clear();
        }
        self.saved = Some(loaded.clone());

        // A dropped move that had been written to a copy of the teapot is not lost, so do not count it.
        dropped.retain(|moved| !self.copied_moves.contains(moved));
        self.copied_moves
            .retain(|moved| self.points.moves.contains(moved));
        dropped.len()
    }

    pub fn substitutes(&self) -> &[Substitute] {
        &self.substitutes
    }

    /// Substitutes these files into the saved scene. Those that cannot be used are dropped, and the returned
    /// report says why.
    pub fn set_substitutes(&mut self, substitutes: Vec<Substitute>) -> Report {
        let mut refusals = Report::default();
        self.substitutes.clear();
        self.substitutions = Substitutions::default();

        if let Some(saved) = &self.saved {
            for substitute in substitutes {
                if refusals
                    .recover(self.substitutions.add(&substitute, saved))
                    .is_some()
                {
                    self.substitutes.push(substitute);
                }
            }
        }
        refusals
    }

    pub fn has_substitute_for(&self, draw: DrawId) -> bool {
        self.substitutions.replaces(draw)
    }

    /// Whether `load_edited` would return a different scene from the saved one.
    pub fn has_edited_scene(&self) -> bool {
        !self.points.moves.is_empty() || !self.substitutes.is_empty()
    }

    /// Loads the saved scene with the user's moved points and substituted files applied.
    pub fn load_edited(
        &self,
        assets: &mut Assets,
        report: &mut Report,
    ) -> Option<Arc<LoadedScene>> {
        let scene = &self.saved()?.scene;
        let mut files = Files::default();
        if !scene.is_guessed {
            files.touch(&scene.source.path);
        }
        // Provided text is read in place of the file. The edited text, provided last, replaces the saved
        // text.
        files.provide(scene.source.clone());

        for (source, replacements) in self.points.changes().0 {
            files.provide(Source::new(
                &source.path,
                rewrite::replaced(&source.text, replacements),
            ));
        }
        assets
            .load_changed(
                &scene.source.path,
                |scene| self.substitutions.apply_to(scene),
                &mut files,
                report,
            )
            .ok()
    }

    /// Returns whether `write_back` has anything to write.
    pub fn differs_from_files(&self, values: &Values) -> bool {
        let has_other_settings = self
            .saved()
            .is_some_and(|saved| Values::new(&saved.scene).settings != values.settings);
        has_other_settings || self.points.moves != self.copied_moves
    }

    /// Whether closing the scene would lose a change that could have been written back.
    pub fn has_unsaved(&self, values: &Values) -> bool {
        let Some(scene) = self.saved().map(|saved| &saved.scene) else {
            return false;
        };
        if write_back::require_own_file(scene).is_err() {
            return false;
        }

        // Drop-downs are ignored, since they have no number to write back.
        let is_on_show = |other: &Settings| {
            let mut numeric = scene
                .settings
                .iter()
                .filter(|(_, setting)| setting.words().is_empty());
            numeric.all(|(id, _)| other.get(id) == values.settings.get(id))
        };
        let mut cases = scene
            .cases
            .iter()
            .filter_map(|case| Values::of_case(scene, &case.name).ok());
        // The settings are not lost if they can be had again: from the scene, the command line or a saved
        // case.
        let are_at_start = scene.settings.iter().all(|(id, setting)| {
            !setting.words().is_empty() || values.settings.get(id) == Some(&setting.value)
        });
        let are_settings_kept = are_at_start
            || self.launch_settings.as_ref().is_some_and(is_on_show)
            || cases.any(|case| is_on_show(&case.settings));

        !are_settings_kept || self.points.moves != self.copied_moves
    }

    /// Records the current state as an undo step. Returns whether it differs from the previous step.
    pub fn record_undo_step(&mut self, values: &Values) -> bool {
        self.history.note(&self.points.moves, values)
    }

    /// Undoes or redoes a step. Returns whether there was a step to apply.
    pub fn undo_or_redo(&mut self, direction: Direction, values: &mut Values) -> bool {
        let step = match direction {
            Direction::Back => self.history.undo(),
            Direction::Forward => self.history.redo(),
        };
        let Some(step) = step.filter(|step| step.fits(values)) else {
            return false;
        };

        self.points.moves.clone_from(&step.moves);
        step.restore_settings(values);
        true
    }

    /// Writes the moved points and changed settings to their files, and clears the undo history.
    pub fn write_back(&mut self, values: &Values) -> Result<Written> {
        // The values are indexed by setting, so they must have the same shape as the saved scene's settings.
        let saved = self.saved().filter(|saved| {
            let start = Values::new(&saved.scene);
            fits(start.settings.values().map(Vec::len), values)
        });
        let Some(saved) = saved else {
            return Err(Diagnostic::error(
                Code::Usage,
                "the displayed scene does not match its file",
            )
            .help("reload it first"));
        };

        let mut changes = self.points.changes();
        let moves_of_teapot: Vec<Move> = self
            .points
            .moves
            .iter()
            .filter(|moved| moved.is_of_built_in_teapot())
            .cloned()
            .collect();
        // Do not write another copy of the teapot if it has not changed since the last one.
        if moves_of_teapot == self.copied_moves {
            changes
                .0
                .retain(|(source, _)| source.path != teapot::path());
        }
        let written = write_back::write(&saved.scene, values, changes)?;

        // The other moves are now in their files, and will come back with the reload.
        self.points.moves.clone_from(&moves_of_teapot);
        self.copied_moves = moves_of_teapot;
        self.history.clear();
        Ok(written)
    }
}
