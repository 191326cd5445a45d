//! Faults that show in a program's text, before anything is drawn.

use diagnostics::finding::{PatchSizeSource, ShaderText};
use diagnostics::{Code, Diagnostic, Report, Span};
use gl_types::{Compiler, Domain, Stage};

use super::Shader;
use super::outline::Indexing;
use super::qualifiers::Storage;

pub(super) fn check(shaders: &[Shader], compiler: &Compiler, report: &mut Report) {
    for shader in shaders {
        note_repairs(shader, report);
        note_version(shader, compiler, report);
    }

    let Some(evaluation) = shaders
        .iter()
        .find(|shader| shader.stage == Stage::Evaluation)
    else {
        return;
    };
    match evaluation.tessellation() {
        Some(tessellation) => check_third_coordinate(evaluation, tessellation.domain, report),
        None => report.push(no_domain(evaluation)),
    }
}

fn not_portable(span: &Span, what: &str, advice: &str) -> Diagnostic {
    Diagnostic::new(
        diagnostics::finding::Leniency::Repaired {
            what: what.into(),
            advice: advice.into(),
        },
        span,
    )
}

fn note_repairs(shader: &Shader, report: &mut Report) {
    for leniency in &shader.outline.leniencies {
        report.push(not_portable(
            &shader.span(leniency.token),
            &leniency.what,
            &leniency.advice,
        ));
    }
    for directive in &shader.code.late_directives {
        let what = format!("`{}` comes after code", directive.text);
        report.push(not_portable(
            &shader.code.span(directive.place),
            &what,
            "move it to the top of the file",
        ));
    }
}

fn note_version(shader: &Shader, compiler: &Compiler, report: &mut Report) {
    let mut qualifiers = shader
        .outline
        .variables
        .iter()
        .map(|variable| &variable.qualifiers);
    let needs_version =
        shader.stage.tessellates() || qualifiers.any(|words| words.has("in") || words.has("out"));

    match shader.code.version {
        None if needs_version => {
            let what = "the shader has no `#version`, but uses what GLSL 1.10 lacks";
            report.push(not_portable(
                &shader.start(),
                what,
                "start it with `#version 400 core`",
            ));
        }
        Some(version) if version.number > compiler.version => {
            let what = format!(
                "GLSL {} is compiled as {}, this driver's latest",
                version.number, compiler.version
            );
            let advice = "ask for the oldest version that has what the shader uses";
            report.push(not_portable(
                &shader.code.span(version.place),
                &what,
                advice,
            ));
        }
        _ => {}
    }
}

fn no_domain(evaluation: &Shader) -> Diagnostic {
    let place = match evaluation.outline.input_layout.first() {
        Some(item) => evaluation.span(item.tokens.start).whole_line(),
        None => evaluation.main_span(),
    };
    Diagnostic::error(
        Code::NoDomain,
        "the evaluation shader does not say what to tessellate",
    )
    .at(&place)
    .help("name `triangles`, `quads` or `isolines`, as in `layout(quads, equal_spacing, ccw) in;`")
}

fn check_third_coordinate(evaluation: &Shader, domain: Domain, report: &mut Report) {
    if domain == Domain::Triangles {
        return;
    }

    let outline = &evaluation.outline;
    for read in &outline.tess_coord_z {
        let only_fills_unused_variable = read
            .variable
            .is_some_and(|symbol| outline.symbols[symbol].uses.is_empty());
        if only_fills_unused_variable {
            continue;
        }

        let place = evaluation.span_of(&(read.token..read.token + 3));
        report.push(Diagnostic::new(ShaderText::TessCoordZ { domain }, &place));
    }
}

/// The patch that a tessellation stage is given.
pub(super) struct InputPatch {
    pub vertices: u32,
    /// What sets its size, as a message names that.
    pub origin: PatchSizeSource,
}

impl Shader {
    pub(super) fn is_per_vertex_input(&self, symbol: usize) -> bool {
        let mut inputs = self.declared(Storage::In);
        let is_own_input =
            inputs.any(|(variable, _)| variable.symbol == symbol && !variable.qualifiers.patch);
        is_own_input || &*self.outline.symbols[symbol].name == "gl_in"
    }

    /// For a control shader, the vertices that a patch leaves it with: one for each invocation.
    pub(super) fn output_vertices(&self) -> Option<i64> {
        self.output_item("vertices")?
            .value
            .filter(|&count| count > 0)
    }

    /// The greatest index that an indexing surely uses.
    pub(super) fn greatest_index(&self, indexing: &Indexing) -> Option<i64> {
        // A shader that asks the patch's size may be written for several, with a branch for each.
        let adapts_to_size = self.outline.built_in("gl_PatchVerticesIn").is_some();
        let is_meant_to_run = !indexing.is_conditional || (indexing.is_constant && !adapts_to_size);
        if !is_meant_to_run {
            return None;
        }

        match indexing.bounds {
            Some(bounds) => Some(bounds.greatest),
            None if indexing.is_by_invocation => Some(self.output_vertices()? - 1),
            None => None,
        }
    }

    /// Reports reads of its per-vertex inputs at an index that the patch lacks.
    pub(super) fn check_indices(&self, patch: InputPatch, report: &mut Report) {
        for indexing in &self.outline.indexings {
            let Some(index) = self.greatest_index(indexing) else {
                continue;
            };
            if index < i64::from(patch.vertices) || !self.is_per_vertex_input(indexing.symbol) {
                continue;
            }

            let finding = ShaderText::PatchIndex {
                stage: self.stage,
                index,
                patch_size: patch.vertices,
                source: patch.origin,
            };
            report.push(Diagnostic::new(finding, &self.span_of(&indexing.tokens)));
        }
    }
}
