//! What the user has changed of a scene in the window, and their way back: moved points, settings,
//! and files that are being tried.

use std::sync::Arc;

use la_arena::ArenaMap;

use super::{
    points::{Move, Points},
    substitutes::{Substitute, Substitutions},
    write_back::{self, Written},
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Source},
    files::Files,
    geometry::teapot,
    render::{Assets, LoadedScene},
    scene::{DrawId, SettingId, Values, rewrite},
};

type Settings = ArenaMap<SettingId, Vec<f64>>;

/// All that undo goes back to.
#[derive(PartialEq)]
struct State {
    moves: Vec<Move>,
    settings: Settings,
}

#[derive(Default)]
pub struct Editing {
    /// The scene as it is on disk.
    saved: Option<Arc<LoadedScene>>,
    pub points: Points,
    /// The moves of the built-in teapot that a copy of it has.
    copied_moves: Vec<Move>,
    /// What the command line set. To lose that is no loss.
    pub launch_settings: Option<Settings>,
    substitutes: Vec<Substitute>,
    substitutions: Substitutions,
    /// It ends in the state that is on show, unless a drag is under way.
    past: Vec<State>,
    undone: Vec<State>,
}

impl Editing {
    /// With the changes that were made in an earlier window.
    pub fn taking_over(moves: Vec<Move>, substitutes: Vec<Substitute>) -> Self {
        let mut editing = Self {
            substitutes,
            ..Self::default()
        };
        editing.points.moves = moves;
        editing
    }

    pub fn saved(&self) -> Option<&LoadedScene> {
        self.saved.as_deref()
    }

    /// Takes in the scene as it now is on disk. Gives how many unsaved moves were dropped, since their
    /// points are no longer there.
    pub fn rebase(&mut self, loaded: &Arc<LoadedScene>) -> usize {
        let is_same_text = self
            .saved()
            .is_some_and(|saved| saved.scene.source.text == loaded.scene.source.text);
        let mut dropped = self.points.rebase(loaded);
        if !is_same_text || !dropped.is_empty() {
            self.past.clear();
            self.undone.clear();
        }
        self.saved = Some(loaded.clone());

        dropped.retain(|moved| !self.copied_moves.contains(moved));
        self.copied_moves
            .retain(|moved| self.points.moves.contains(moved));
        dropped.len()
    }

    pub fn substitutes(&self) -> &[Substitute] {
        &self.substitutes
    }

    /// Tries these files in the saved scene. Gives why any of them cannot be, and forgets those.
    pub fn set_substitutes(&mut self, substitutes: Vec<Substitute>) -> Report {
        let mut refusals = Report::default();
        self.substitutes.clear();
        self.substitutions = Substitutions::default();

        if let Some(saved) = &self.saved {
            for substitute in substitutes {
                if refusals
                    .keep(self.substitutions.add(&substitute, saved))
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

    /// Whether `load_draft` would give another scene than the saved one.
    pub fn has_draft(&self) -> bool {
        !self.points.moves.is_empty() || !self.substitutes.is_empty()
    }

    /// The saved scene, with the points where the user has them and the files that they are trying.
    pub fn load_draft(&self, assets: &mut Assets, report: &mut Report) -> Option<Arc<LoadedScene>> {
        let scene = &self.saved()?.scene;
        let mut files = Files::default();
        if !scene.is_guessed {
            files.touch(&scene.source.path);
        }
        files.provide(scene.source.clone());

        for (source, replacements) in self.points.changes().0 {
            files.provide(Source::new(
                &source.path,
                rewrite::replaced(&source.text, replacements),
            ));
        }
        assets.load_changed(
            &scene.source.path,
            |scene| self.substitutions.apply_to(scene),
            &mut files,
            report,
        )
    }

    /// Whether there is anything that `write_back` would write.
    pub fn differs_from_files(&self, values: &Values) -> bool {
        let has_other_settings = self
            .saved()
            .is_some_and(|saved| Values::new(&saved.scene).settings != values.settings);
        has_other_settings || self.points.moves != self.copied_moves
    }

    /// Whether to close the scene would lose something that could have been written back.
    pub fn has_unsaved(&self, values: &Values) -> bool {
        let Some(scene) = self.saved().map(|saved| &saved.scene) else {
            return false;
        };
        if write_back::require_own_file(scene).is_err() {
            return false;
        }

        // A drop-down has no number to write.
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
        let are_settings_kept = is_on_show(&Values::new(scene).settings)
            || self.launch_settings.as_ref().is_some_and(is_on_show)
            || cases.any(|case| is_on_show(&case.settings));

        !are_settings_kept || self.points.moves != self.copied_moves
    }

    /// Makes what is on show a step that can be undone. Gives whether it differs from the step before.
    pub fn note_step(&mut self, values: &Values) -> bool {
        let last = self.past.last();
        if last
            .is_some_and(|last| last.moves == self.points.moves && last.settings == values.settings)
        {
            return false;
        }

        self.undone.clear();
        self.past.push(State {
            moves: self.points.moves.clone(),
            settings: values.settings.clone(),
        });
        self.past.len() > 1
    }

    pub fn can_undo(&self) -> bool {
        self.past.len() > 1
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self, values: &mut Values) {
        if self.can_undo() {
            self.undone.extend(self.past.pop());
            self.restore(values);
        }
    }

    pub fn redo(&mut self, values: &mut Values) {
        self.past.extend(self.undone.pop());
        self.restore(values);
    }

    fn restore(&mut self, values: &mut Values) {
        if let Some(state) = self
            .past
            .last()
            .filter(|state| fits(&state.settings, values))
        {
            self.points.moves = state.moves.clone();
            values.settings = state.settings.clone();
        }
    }

    pub fn write_back(&mut self, values: &Values) -> Result<Written> {
        let saved = self
            .saved()
            .filter(|saved| fits(&Values::new(&saved.scene).settings, values));
        let Some(saved) = saved else {
            return Err(
                Diagnostic::new(Code::Usage, "the scene on show is not that of the file")
                    .help("reload it first"),
            );
        };

        let mut changes = self.points.changes();
        let moves_of_teapot: Vec<Move> = self
            .points
            .moves
            .iter()
            .filter(|moved| moved.is_of_built_in_teapot())
            .cloned()
            .collect();
        if moves_of_teapot == self.copied_moves {
            changes
                .0
                .retain(|(source, _)| source.path != teapot::path());
        }
        let written = write_back::write(&saved.scene, values, changes)?;

        self.points.moves.clone_from(&moves_of_teapot);
        self.copied_moves = moves_of_teapot;
        self.past.clear();
        self.undone.clear();
        Ok(written)
    }
}

/// Whether some settings are of a scene like that of `values`.
fn fits(settings: &Settings, values: &Values) -> bool {
    settings
        .values()
        .map(Vec::len)
        .eq(values.settings.values().map(Vec::len))
}
