//! The findings that need no driver.

use diagnostics::{Diagnostic, Report};
use files::Files;
use glsl::Translation;

use crate::Project;

impl Project {
    /// Returns what the parsers find: the problems in the scene's text, and the first syntax error of each shader.
    ///
    /// A shader may be using an extension's syntax, so these hold only until the driver has given its own verdict.
    pub fn parse_findings(&self) -> Report {
        let mut report = self.loading.clone();
        for (_, shader) in self.shaders() {
            let module = &shader.module;
            // What follows an error is mostly its effect.
            let syntax_error = module
                .tree
                .errors
                .first()
                .map(|first| Diagnostic::new(first.error.clone(), &module.place_of(first)));
            report.extend(module.code.errors.first().cloned().or(syntax_error));
        }
        report.allow(self.scene.as_ref().map_or(&[], |scene| &scene.allowed));
        report
    }

    /// Returns all that can be found in the text of the scene and its shaders, for a machine that has no OpenGL.
    pub fn static_findings(&self) -> Report {
        let mut report = self.parse_findings();
        let mut files = Files::with_unsaved(self.unsaved.clone());
        for sources in self.programs.iter().map(|program| &program.sources) {
            let translation = Translation::new(
                &sources.stages,
                &sources.options,
                &self.compiler,
                &mut files,
                &mut report,
            );
            if let (Ok(translation), Some(scene)) = (translation, &self.scene)
                && translation
                    .shaders
                    .iter()
                    .all(|shader| shader.module.tree.errors.is_empty())
            {
                for &id in &sources.programs {
                    render::check_names(&scene.programs[id], &translation, &mut report);
                }
            }
        }
        report.allow(self.scene.as_ref().map_or(&[], |scene| &scene.allowed));
        report
    }
}
