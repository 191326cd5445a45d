//! The window's options from the command line.
//!
//! A *subject* is a scene file, or shaders that have none. A window has *stalled* if a draw did not finish;
//! it then restarts the program, and passes its state on in a file.

use std::path::Path;

use diagnostics::{Code, Report, Result};
use files::Files;
use inspect::overlay::Overlay;
use inspect::trace::painting::Show;
use session::{Request, Subject};

use super::stall::RestartState;

pub struct Launch {
    /// What to open. With `None`, the window opens on the gallery.
    pub subject: Option<Subject>,
    pub request: Request,
    pub overlays: Vec<Overlay>,
    /// The `--show` expression, whose value colours the surface.
    pub show: Option<Show>,
    pub samples: Option<u32>,
    /// Whether to detect file changes by polling alone, without file system events.
    pub poll: bool,
    /// The state passed on by the stalled window that this one replaces.
    pub restart_state: Option<RestartState>,
}

impl Launch {
    /// Reads the launch options from `file`, which a stalled window wrote before it restarted.
    pub fn taking_over(file: &Path) -> Result<Self> {
        let restart_state = RestartState::take_from(file)?;
        Ok(Self {
            subject: Some(restart_state.subject.clone()),
            request: restart_state.request.clone(),
            overlays: restart_state.overlays.clone(),
            show: None,
            samples: Some(restart_state.samples),
            poll: restart_state.poll,
            restart_state: Some(restart_state),
        })
    }
    /// Returns the initial size of the viewport, if one is specified. Errors in the command line are returned
    /// from here and end the program. Errors in the scene are not, since the window shows them and waits for
    /// a save.
    pub(super) fn scene_size(&self) -> Result<Option<[u32; 2]>> {
        let path = match &self.subject {
            // After a restart the files may be in any state, and an error here would lose the user's edits.
            _ if self.restart_state.is_some() => return Ok(None),
            None => return Ok(None),
            Some(Subject::Scene(path)) => path,
            Some(Subject::Shaders(shaders)) => {
                for shader in shaders {
                    Files::default().text(shader)?;
                }
                return Ok(self.request.size);
            }
        };

        // An existing `.glib` file that cannot be read may be fixed by a save, so open the window anyway.
        let is_meant_as_scene = path.is_file() && files::extension(path) == "glib";
        let source = match scene::read(&mut Files::default(), &Files::locate_scene(path)) {
            Ok(source) => source,
            Err(problem) if is_meant_as_scene && problem.code() != Code::TooLarge => {
                return Ok(None);
            }
            Err(problem) => return Err(problem),
        };

        let mut report = Report::default();
        let scene = scene::parse(&source, &mut report);
        // Check the command line's case and assignments, which is possible only against a valid scene.
        let of_case = if report.has_errors() {
            None
        } else {
            self.request.values(&scene)?.size
        };
        Ok(Some(self.request.size.or(of_case).unwrap_or(scene.size)))
    }
}
