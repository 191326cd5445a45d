//! The state that the window saves between runs: its panes, and the recently opened scenes.

use std::fs;
use std::path::PathBuf;

use etcetera::BaseStrategy;
use files::{Files, gallery};
use serde::{Deserialize, Serialize};
use session::Subject;

const MAX_RECENT: usize = 8;

/// Which panes are shown, and their sizes in points.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Panes {
    pub shows_controls: bool,
    pub shows_findings: bool,
    pub shows_draws: bool,
    pub controls_width: u16,
    /// The width of the panes to the right of the picture.
    pub side_width: u16,
    /// The height of the pane with the source and the buffers. Until the user sets it, it is a fraction of
    /// the window's.
    pub bottom_height: Option<u16>,
    /// The height of the list of draws, which is likewise a fraction until the user sets it.
    pub draws_height: Option<u16>,
}

impl Default for Panes {
    fn default() -> Self {
        Self {
            shows_controls: true,
            shows_findings: false,
            shows_draws: false,
            controls_width: 320,
            side_width: 256,
            draws_height: None,
            bottom_height: None,
        }
    }
}

impl Panes {
    /// Returns the total width of the panes that are open at start-up.
    pub fn width(&self) -> u32 {
        let controls = if self.shows_controls {
            self.controls_width
        } else {
            0
        };
        let side = if self.shows_findings {
            self.side_width
        } else {
            0
        };
        u32::from(controls) + u32::from(side)
    }
}

/// The contents of `window.json`. It is only a convenience, so failure to read or write the file is ignored.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedState {
    pub panes: Panes,
    /// The recently opened subjects, newest first, with absolute paths.
    pub recent: Vec<Subject>,
}

fn file() -> Option<PathBuf> {
    let folders = etcetera::choose_base_strategy().ok()?;
    let folder = folders.state_dir().unwrap_or_else(|| folders.data_dir());
    Some(folder.join("tesslab").join("window.json"))
}

impl SavedState {
    pub fn load() -> Self {
        let bytes = file().and_then(|path| fs::read(path).ok());
        bytes
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default()
    }

    /// Applies `change` to the saved state. The file is read again first, since another window may have
    /// written it.
    pub fn update(change: impl FnOnce(&mut Self)) {
        let mut memory = Self::load();
        change(&mut memory);

        if let (Some(path), Ok(bytes)) = (file(), serde_json::to_vec_pretty(&memory)) {
            let _ = files::write(&path, &bytes);
        }
    }

    /// Puts a subject at the front of the recent list. Gallery scenes are skipped, since they are listed
    /// anyway.
    pub fn note_opened(&mut self, subject: &Subject) {
        let absolute = |path: &PathBuf| std::path::absolute(path).unwrap_or_else(|_| path.clone());
        let subject = match subject {
            Subject::Scene(path) if gallery::holds(&Files::locate_scene(path)) => return,
            Subject::Scene(path) => Subject::Scene(absolute(&Files::locate_scene(path))),
            Subject::Shaders(paths) => Subject::Shaders(paths.iter().map(absolute).collect()),
        };

        self.recent.retain(|earlier| *earlier != subject);
        self.recent.insert(0, subject);
        self.recent.truncate(MAX_RECENT);
    }
}
