//! What the user changes in the picture: control points and settings, with undo.
//!
//! A moved point is known by where its file has it. So points that coincide move together, and a move
//! outlives any save that leaves that point alone.

use std::{fs, path::PathBuf, sync::Arc};

use glam::{Mat4, Vec3};
use la_arena::ArenaMap;

use crate::{
    diagnostic::{Code, Diagnostic, Result, Source, counted},
    files::{self, Files},
    limits,
    render::LoadedScene,
    scene::{
        DrawId, Geometry, Scene, SettingId, Values,
        rewrite::{self, Replacement, WrittenPoint},
    },
};

/// A draw with more is not edited by hand.
const MOST_POINTS: usize = 4096;

/// A control point, and all that coincide with it.
#[derive(Clone, PartialEq)]
pub struct PointKey {
    path: PathBuf,
    /// Points of one scene's text coincide only under the same transform.
    model: Mat4,
    written: Vec3,
}

/// The points of one draw, as they are on disk.
struct DrawPoints {
    draw: DrawId,
    source: Arc<Source>,
    model: Mat4,
    points: Vec<WrittenPoint>,
}

impl DrawPoints {
    fn key(&self, point: &WrittenPoint) -> PointKey {
        PointKey {
            path: self.source.path.clone(),
            model: self.model,
            written: point.position,
        }
    }
}

/// All that undo goes back to.
#[derive(Clone, PartialEq)]
struct State {
    moves: Vec<(PointKey, Vec3)>,
    settings: ArenaMap<SettingId, Vec<f64>>,
}

#[derive(Default)]
pub struct Editing {
    /// The scene as it is on disk.
    saved: Option<Arc<LoadedScene>>,
    draws: Vec<DrawPoints>,
    moves: Vec<(PointKey, Vec3)>,
    /// It ends in the state that is on show, unless a drag is under way.
    past: Vec<State>,
    undone: Vec<State>,
}

fn points_in(loaded: &LoadedScene) -> Vec<DrawPoints> {
    let mut draws = Vec::new();
    for (id, draw) in
        loaded.scene.draws.iter().filter(|(id, draw)| {
            draw.is_in_frame() && loaded.meshes[*id].vertex_count <= MOST_POINTS
        })
    {
        let Geometry::Patches(name) = &draw.geometry else {
            draws.push(DrawPoints {
                draw: id,
                source: loaded.scene.source.clone(),
                model: draw.state.model,
                points: rewrite::points_of_draw(draw),
            });
            continue;
        };

        let file = name
            .locate(&mut Files::default())
            .and_then(|path| files::read_text(&path, limits::TEXT_BYTES));
        if let (Ok(source), Some(size)) = (file, loaded.meshes[id].patch_size) {
            draws.push(DrawPoints {
                draw: id,
                points: rewrite::points_of_nets(&source, size as usize),
                source,
                model: Mat4::IDENTITY,
            });
        }
    }
    draws
}

impl Editing {
    /// Takes in the scene as it now is on disk. Gives how many moves were dropped, since their points are
    /// no longer there.
    pub fn rebase(&mut self, loaded: &Arc<LoadedScene>) -> usize {
        let is_same_text = self
            .saved
            .as_ref()
            .is_some_and(|saved| saved.scene.source.text == loaded.scene.source.text);
        if !is_same_text {
            self.past.clear();
            self.undone.clear();
        }
        self.saved = Some(loaded.clone());
        self.draws = points_in(loaded);

        let draws = &self.draws;
        let is_gone = |(key, _): &mut (PointKey, Vec3)| {
            !draws
                .iter()
                .any(|draw| draw.points.iter().any(|point| draw.key(point) == *key))
        };
        self.moves.extract_if(.., is_gone).count()
    }

    pub fn has_moves(&self) -> bool {
        !self.moves.is_empty()
    }

    fn moved(&self, key: &PointKey) -> Option<Vec3> {
        self.moves
            .iter()
            .find(|(own, _)| own == key)
            .map(|&(_, place)| place)
    }

    /// Each point that can be moved, with its draw and where it now is in that draw's model coordinates.
    pub fn points(&self) -> impl Iterator<Item = (DrawId, PointKey, Vec3)> {
        self.draws.iter().flat_map(move |draw| {
            draw.points.iter().map(move |point| {
                let key = draw.key(point);
                let place = self.moved(&key).unwrap_or(point.position);
                (draw.draw, key, place)
            })
        })
    }

    pub fn move_point(&mut self, key: &PointKey, place: Vec3) {
        self.moves.retain(|(own, _)| own != key);
        self.moves
            .extend((place != key.written).then(|| (key.clone(), place)));
    }

    /// Each file that has moved points, with what changes in it.
    fn changes(&self) -> Vec<(Arc<Source>, Vec<Replacement>)> {
        let mut changes: Vec<(Arc<Source>, Vec<Replacement>)> = Vec::new();
        for draw in &self.draws {
            let moved = draw
                .points
                .iter()
                .filter_map(|point| Some(point.moved_to(self.moved(&draw.key(point))?)));
            add_changes(&mut changes, &draw.source, moved.flatten().collect());
        }
        changes
    }

    /// Files that read as they would with the moves written.
    pub fn drafts(&self) -> Files {
        let mut files = Files::default();
        for (source, replacements) in self.changes() {
            files.touch(&source.path);
            files.provide(Source::new(
                &source.path,
                rewrite::replaced(&source.text, replacements),
            ));
        }
        files
    }

    /// Makes what is on show a step that can be undone, if it is a change.
    pub fn note_step(&mut self, values: &Values) {
        if self
            .past
            .last()
            .is_none_or(|last| last.moves != self.moves || last.settings != values.settings)
        {
            self.past.push(State {
                moves: self.moves.clone(),
                settings: values.settings.clone(),
            });
            self.undone.clear();
        }
    }

    pub fn undo(&mut self, values: &mut Values) {
        if self.past.len() > 1 {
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
            self.moves = state.moves.clone();
            values.settings = state.settings.clone();
        }
    }

    /// Writes the moved points and the changed settings to their files. Gives the words that say so.
    pub fn write_back(&mut self, values: &Values) -> Result<String> {
        let Some(scene) = self
            .saved
            .as_ref()
            .map(|saved| &saved.scene)
            .filter(|scene| !scene.is_guessed && fits(&Values::new(scene).settings, values))
        else {
            return Err(
                Diagnostic::new(Code::Usage, "there is no scene file to write to")
                    .help("for shaders alone, write one with `tesslab new DIR --shaders FILES…`"),
            );
        };

        let mut changes = self.changes();
        let left_out = add_settings(&mut changes, scene, values);
        let numbers: usize = changes
            .iter()
            .map(|(_, replacements)| replacements.len())
            .sum();

        // No file is written unless all can be.
        let contents: Vec<Vec<u8>> = changes
            .iter()
            .map(|(source, replacements)| rewrite::rewritten(source, replacements.clone()))
            .collect::<Result<_>>()?;
        for ((source, _), bytes) in changes.iter().zip(contents) {
            files::write(
                &fs::canonicalize(&source.path).unwrap_or(source.path.clone()),
                &bytes,
            )?;
        }

        self.moves.clear();
        self.past.clear();
        self.undone.clear();
        let rest = if left_out.is_empty() {
            String::new()
        } else {
            format!(
                "; {} must be changed by hand, or saved in a case",
                left_out.join(", ")
            )
        };
        Ok(format!(
            "wrote {} back{rest}",
            counted(numbers as u64, "number")
        ))
    }
}

/// Whether some settings are of a scene like that of `values`.
fn fits(settings: &ArenaMap<SettingId, Vec<f64>>, values: &Values) -> bool {
    settings
        .values()
        .map(Vec::len)
        .eq(values.settings.values().map(Vec::len))
}

fn add_changes(
    changes: &mut Vec<(Arc<Source>, Vec<Replacement>)>,
    source: &Arc<Source>,
    replacements: Vec<Replacement>,
) {
    match changes.iter_mut().find(|(own, _)| own.path == source.path) {
        Some((_, earlier)) => earlier.extend(replacements),
        None if replacements.is_empty() => {}
        None => changes.push((source.clone(), replacements)),
    }
}

/// Gives the names of those that have changed and cannot be written.
fn add_settings(
    changes: &mut Vec<(Arc<Source>, Vec<Replacement>)>,
    scene: &Scene,
    values: &Values,
) -> Vec<String> {
    let mut left_out = Vec::new();
    for (id, setting) in scene
        .settings
        .iter()
        .filter(|(id, setting)| values.settings[*id] != setting.value)
    {
        match rewrite::restart_setting(setting, &values.settings[id])
            .filter(|_| setting.words().is_empty())
        {
            Some(replacements) => add_changes(changes, &scene.source, replacements),
            None => left_out.push(setting.name.clone()),
        }
    }
    left_out
}
