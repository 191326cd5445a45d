//! Checks that a program is compatible with the patches or primitives that a draw supplies.

use diagnostics::finding::{PatchSizeSource, ShaderText};
use diagnostics::{Code, Diagnostic, Report, Span};
use gl_types::{Primitive, Stage};

use crate::queries::patch_reads;
use crate::translate::{TranslatedShader, Translation};

/// Checks the indices of both tessellation stages against a draw's patch size.
/// If there is a control shader, the evaluation shader is checked against its output patch size instead.
pub fn check_patch_size(translation: &Translation, size: u32, report: &mut Report) {
    let (mut size, mut source) = (size, PatchSizeSource::Draw);
    if let Some(control) = translation.shader(Stage::Control) {
        check_indices(control, size, source, report);
        let Some(vertices) = control.module.globals.output_vertices() else {
            return;
        };
        (size, source) = (vertices, PatchSizeSource::ControlShader);
    }

    if let Some(evaluation) = translation.shader(Stage::Evaluation) {
        check_indices(evaluation, size, source, report);
    }
}

/// Reports reads of a stage's per-vertex inputs at an index beyond the patch size.
fn check_indices(
    shader: &TranslatedShader,
    patch_size: u32,
    source: PatchSizeSource,
    report: &mut Report,
) {
    for read in patch_reads::find(shader) {
        if let Some(index) = read
            .certain_max
            .filter(|&index| index >= i64::from(patch_size))
        {
            let finding = ShaderText::PatchIndex {
                stage: shader.stage,
                index,
                patch_size,
                source,
            };
            report.push(Diagnostic::new(finding, &shader.module.span_of(read.expr)));
        }
    }
}

/// Checks that the geometry shader's input layout matches the primitives that reach it. `drawn` is the primitive type
/// that the scene command at `draw` submits.
pub fn check_geometry_input(
    translation: &Translation,
    drawn: Option<Primitive>,
    draw: &Span,
    report: &mut Report,
) {
    let (Some(shader), Some(layout)) = (translation.shader(Stage::Geometry), translation.geometry)
    else {
        return;
    };
    let tessellated = translation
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

    // If the shader declares no input layout, the scene supplied it, so the fix belongs in the scene.
    let (place, fix) = match shader
        .module
        .globals
        .input_layout
        .layout_item(taken)
        .and_then(|item| item.tokens)
    {
        Some(tokens) => (
            shader.module.span(tokens),
            format!("write `layout({arriving}) in;`"),
        ),
        None => (draw.clone(), format!("write `GeometryInput gl_{arriving}`")),
    };
    let help =
        format!("{fix}, or remove the stage with a bare `Geometry` line before the `Program`");
    report.push(
        Diagnostic::error(Code::GeometryInput, message)
            .at(&place)
            .help(help),
    );
}
