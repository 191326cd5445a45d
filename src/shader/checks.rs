//! Faults that show in a program's text, before anything is drawn.

use super::{Compiler, Domain, Primitive, Shader, Stage, Translation, qualifiers::Storage};
use crate::diagnostic::{Code, Diagnostic, Report, Span, counted};

fn portability(shader: &Shader, compiler: &Compiler, report: &mut Report) {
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
    for leniency in &shader.outline.leniencies {
        note(
            shader.span(leniency.token),
            &leniency.what,
            &leniency.advice,
        );
    }
    for &(directive, place) in &shader.code.late {
        note(
            shader.code.span(place),
            &format!("`{directive}` comes after code"),
            "move it to the top of the file",
        );
    }
    let modern = shader
        .outline
        .variables
        .iter()
        .find(|variable| variable.qualifiers.has("in") || variable.qualifiers.has("out"));
    match shader.code.version {
        None if modern.is_some() || matches!(shader.stage, Stage::Control | Stage::Evaluation) => {
            note(
                shader.start(),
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
                shader.code.span(place),
                &what,
                "ask for the oldest version that has what the shader uses",
            );
        }
        _ => {}
    }
}

pub(super) fn check(translation: &Translation, compiler: &Compiler, report: &mut Report) {
    translation
        .shaders
        .iter()
        .for_each(|shader| portability(shader, compiler, report));
    let Some(shader) = translation.shader(Stage::Evaluation) else {
        return;
    };
    let Some(domain) = translation
        .tessellation
        .map(|tessellation| tessellation.domain)
    else {
        let span = shader.outline.input_layout.first().map_or_else(
            || shader.main_span(),
            |item| shader.span(item.tokens.start).whole_line(),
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
        variable.is_none_or(|symbol| !shader.outline.symbols[symbol].uses.is_empty())
    };
    for read in shader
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
                .at(&shader.span_of(&(read.token..read.token + 3)))
                .help(help),
        );
    }
}

impl Shader {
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
                    crate::diagnostic::Topic::on_line(Some(&self.main_span()), ""),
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
        let control = self.shader(Stage::Control);
        let vertices = control
            .and_then(|shader| shader.output_item("vertices")?.value)
            .filter(|&count| count > 0);
        if let Some(shader) = control {
            shader.check_indices(size, "`NumPatchVertices`", vertices, report);
        }
        match (self.shader(Stage::Evaluation), control, vertices) {
            (Some(shader), None, _) => {
                shader.check_indices(size, "`NumPatchVertices`", None, report)
            }
            (Some(shader), _, Some(count)) => shader.check_indices(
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
        let (Some(shader), Some(super::geometry::GeometryLayout { input, .. }), Some(arriving)) =
            (self.shader(Stage::Geometry), self.geometry, arriving)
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
            let (span, help) = match shader.input_item(input.name()) {
                Some(item) => (
                    shader.span(item.tokens.start),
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
