//! Faults that show in a program's text, before anything is drawn.

use super::{Compiler, Domain, Primitive, Stage, Translation, Unit, qualifiers::Storage};
use crate::diagnostic::{Code, Diagnostic, Report, Span, counted};

fn portability(unit: &Unit, compiler: &Compiler, report: &mut Report) {
    let mut note = |span: Span, what: &str, instead: &str| {
        report.push(
            Diagnostic::new(
                Code::NotPortable,
                format!("{what}; only some drivers accept that"),
            )
            .at(&span)
            .help(instead),
        );
    };
    for leniency in &unit.outline.leniencies {
        note(unit.span(leniency.token), &leniency.what, &leniency.advice);
    }
    for &(directive, place) in &unit.code.late {
        note(
            unit.code.span(place),
            &format!("`{directive}` comes after code"),
            "move it to the top of the file",
        );
    }
    let modern = unit
        .outline
        .variables
        .iter()
        .find(|variable| variable.qualifiers.has("in") || variable.qualifiers.has("out"));
    match unit.code.version {
        None if modern.is_some() || matches!(unit.stage, Stage::Control | Stage::Evaluation) => {
            note(
                unit.start(),
                "the shader has no `#version`, but uses what GLSL 1.10 lacks",
                "start it with `#version 400 core`",
            );
        }
        Some((version, place)) if version > compiler.version => {
            let what = format!(
                "GLSL {version} is compiled as {}, this driver's latest",
                compiler.version
            );
            note(
                unit.code.span(place),
                &what,
                "ask for the oldest version that has what the shader uses",
            );
        }
        _ => {}
    }
}

pub(super) fn check(translation: &Translation, compiler: &Compiler, report: &mut Report) {
    translation
        .units
        .iter()
        .for_each(|unit| portability(unit, compiler, report));
    let Some(unit) = translation.unit(Stage::Evaluation) else {
        return;
    };
    let Some(domain) = translation
        .tessellation
        .map(|tessellation| tessellation.domain)
    else {
        let span = unit.outline.input_layout.first().map_or_else(
            || unit.main_span(),
            |item| unit.span(item.tokens.start).whole_line(),
        );
        let problem = Diagnostic::new(
            Code::NoDomain,
            "the evaluation shader does not say what to tessellate",
        );
        return report.push(problem.at(&span).help(
            "name `triangles`, `quads` or `isolines`, as in `layout(quads, equal_spacing, ccw) \
             in;`",
        ));
    };
    let matters = |variable: Option<usize>| {
        variable.is_none_or(|symbol| !unit.outline.symbols[symbol].uses.is_empty())
    };
    for read in unit
        .outline
        .tess_coord_z
        .iter()
        .filter(|read| domain != Domain::Triangles && matters(read.variable))
    {
        let problem = Diagnostic::new(
            Code::TessCoordZ,
            format!("`gl_TessCoord.z` is always 0 for {}", domain.name()),
        );
        let help = "use `gl_TessCoord.x` and `.y`; only `triangles` has a third coordinate";
        report.push(
            problem
                .at(&unit.span_of(&(read.token..read.token + 3)))
                .help(help),
        );
    }
}

impl Unit {
    /// Reads of its per-vertex inputs at an index that a patch of `size` lacks.
    fn check_indices(
        &self,
        size: u32,
        origin: &str,
        invocations: Option<i64>,
        report: &mut Report,
    ) {
        let is_input = |symbol: usize| {
            let declared = |(variable, _): (&super::Variable, _)| {
                variable.symbol == symbol && !variable.qualifiers.patch
            };
            &*self.outline.symbols[symbol].name == "gl_in"
                || self.declared(Storage::In).any(declared)
        };
        // A shader that asks the patch's size may be written for several.
        let adapts = self.outline.built_in("gl_PatchVerticesIn").is_some();
        for indexing in &self.outline.indexings {
            let reach = indexing.range.map(|range| range.1).or(invocations
                .filter(|_| indexing.by_invocation)
                .map(|count| count - 1));
            let sure = !indexing.guarded || (indexing.constant && !adapts);
            if let Some(reach) =
                reach.filter(|&reach| reach >= i64::from(size) && sure && is_input(indexing.symbol))
            {
                let (noun, vertices) = (self.stage.noun(), counted(size.into(), "vertex"));
                let message = format!(
                    "the {noun} reads vertex {reach} of a patch that has {vertices}, 0 to {}",
                    size - 1
                );
                let problem =
                    Diagnostic::new(Code::PatchIndex, message).at(&self.span_of(&indexing.tokens));
                report.merge(
                    format!("{:?}", self.main_span()),
                    problem.help(format!(
                        "correct the index, or the size that {origin} gives"
                    )),
                );
            }
        }
    }
}

impl Translation {
    /// Checks the indices of both tessellation stages against a draw's patch size.
    pub fn check_patch_size(&self, size: u32, report: &mut Report) {
        let control = self.unit(Stage::Control);
        let vertices = control
            .and_then(|unit| unit.output_item("vertices")?.value)
            .filter(|&count| count > 0);
        if let Some(unit) = control {
            unit.check_indices(size, "`NumPatchVertices`", vertices, report);
        }
        match (self.unit(Stage::Evaluation), control, vertices) {
            (Some(unit), None, _) => unit.check_indices(size, "`NumPatchVertices`", None, report),
            (Some(unit), _, Some(count)) => unit.check_indices(
                count as u32,
                "the control shader's `layout(vertices = …)`",
                None,
                report,
            ),
            _ => {}
        }
    }

    /// Checks that the geometry shader takes what reaches it from `draw`, which sends `drawn`.
    pub fn check_geometry_input(&self, drawn: Option<Primitive>, draw: &Span, report: &mut Report) {
        let arriving = self
            .tessellation
            .map(|tessellation| tessellation.primitive())
            .or(drawn);
        let (Some(unit), Some(super::geometry::GeometryLayout { input, .. }), Some(arriving)) =
            (self.unit(Stage::Geometry), self.geometry, arriving)
        else {
            return;
        };
        if input != arriving {
            let from = if self.tessellation.is_some() {
                "the tessellator makes".into()
            } else {
                format!("{} draws", draw.brief())
            };
            let message = format!(
                "the geometry shader takes {}, but {from} {}",
                input.name(),
                arriving.name()
            );
            let (span, help) = match unit.input_item(input.name()) {
                Some(item) => (
                    unit.span(item.tokens.start),
                    format!("write `layout({}) in;`", arriving.name()),
                ),
                None => (
                    draw.clone(),
                    format!("write `GeometryInput gl_{}`", arriving.name()),
                ),
            };
            let help = format!(
                "{help}, or remove the stage with a bare `Geometry` line before the `Program`"
            );
            report.push(
                Diagnostic::new(Code::GeometryInput, message)
                    .at(&span)
                    .help(help),
            );
        }
    }
}
