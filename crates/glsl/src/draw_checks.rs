//! Faults that show when a program meets what a draw sends it.

use diagnostics::finding::PatchSizeSource;
use diagnostics::{Code, Diagnostic, Report, Span};
use gl_types::{Primitive, Stage};

use super::Translation;
use super::checks::InputPatch;

impl Translation {
    /// Checks the indices of both tessellation stages against a draw's patch size.
    pub fn check_patch_size(&self, size: u32, report: &mut Report) {
        let mut patch = InputPatch {
            vertices: size,
            origin: PatchSizeSource::Draw,
        };

        if let Some(control) = self.shader(Stage::Control) {
            control.check_indices(patch, report);
            let Some(vertices) = control.output_vertices() else {
                return;
            };
            patch = InputPatch {
                vertices: vertices as u32,
                origin: PatchSizeSource::ControlShader,
            };
        }
        if let Some(evaluation) = self.shader(Stage::Evaluation) {
            evaluation.check_indices(patch, report);
        }
    }

    /// Checks that the geometry shader takes what reaches it from `draw`, which sends `drawn`.
    pub fn check_geometry_input(&self, drawn: Option<Primitive>, draw: &Span, report: &mut Report) {
        let (Some(shader), Some(layout)) = (self.shader(Stage::Geometry), self.geometry) else {
            return;
        };
        let tessellated = self
            .tessellation
            .map(|tessellation| tessellation.primitive());
        let Some(arriving) = tessellated
            .or(drawn)
            .filter(|&arriving| arriving != layout.input)
        else {
            return;
        };

        let taken = layout.input.name();
        let arriving = arriving.name();
        let sender = match tessellated {
            Some(_) => "the tessellator makes".to_owned(),
            None => format!("{} draws", draw.brief()),
        };
        let message = format!("the geometry shader takes {taken}, but {sender} {arriving}");

        let (place, cure) = match shader.input_item(taken) {
            Some(item) => (
                shader.span(item.tokens.start),
                format!("write `layout({arriving}) in;`"),
            ),
            None => (draw.clone(), format!("write `GeometryInput gl_{arriving}`")),
        };
        let help =
            format!("{cure}, or remove the stage with a bare `Geometry` line before the `Program`");
        report.push(
            Diagnostic::error(Code::GeometryInput, message)
                .at(&place)
                .help(help),
        );
    }
}
