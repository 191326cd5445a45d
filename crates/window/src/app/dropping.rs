//! Handles files dropped on the window: scenes and shaders are opened, and meshes and images are substituted.

use std::path::PathBuf;

use files::Files;
use session::Subject;

use super::{App, CloseAction};
use crate::substitutes::{Kind, Substitute};

impl App {
    pub(super) fn open_dropped(&mut self) {
        let mut paths = Vec::new();
        for path in std::mem::take(&mut self.dropped) {
            match Kind::of(&path) {
                Some(kind) => self.try_dropped(path, kind),
                None => paths.push(path),
            }
        }
        if paths.is_empty() {
            return;
        }
        let is_scene = |path: &PathBuf| {
            files::extension(path) == "glib" || scene::read(&mut Files::default(), path).is_ok()
        };

        match Subject::one_of(&paths) {
            Ok(Subject::Scene(path)) if !is_scene(&path) => self.say(format!(
                "{} is not a .glib scene, a shader, a mesh or a picture",
                path.display()
            )),
            Ok(subject) => self.leave(CloseAction::Open(subject)),
            Err(problem) => self.announce(Err(problem)),
        }
    }

    /// Substitutes a dropped file for the most likely mesh or texture, replacing any earlier substitute
    /// there.
    fn try_dropped(&mut self, path: PathBuf, kind: Kind) {
        let Some(document) = self
            .document
            .as_ref()
            .filter(|document| document.shown.is_some())
        else {
            return self.say(format!(
                "open a scene first, to try {} in it",
                path.display()
            ));
        };

        let mut substitutes = document.editing.substitutes().to_vec();
        // `place` indexes the scene's meshes or textures, most likely first. A new file always takes place 0.
        substitutes.retain(|other| other.kind != kind || other.place != 0);
        substitutes.push(Substitute {
            path,
            kind,
            place: 0,
        });
        self.shows_gallery = false;
        self.try_files(substitutes);
    }

    /// Replaces the list of substitute files, and shows an error if one of them cannot be used.
    pub fn try_files(&mut self, substitutes: Vec<Substitute>) {
        let Some(document) = &mut self.document else {
            return;
        };
        let refusals = document.try_files(substitutes);
        self.loader.follow(&document.files);

        if let Some(refusal) = refusals.first_error() {
            self.announce(Err(refusal.clone()));
        }
    }
}
