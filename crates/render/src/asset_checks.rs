//! Checks of a scene's meshes and textures that need no OpenGL context.

use diagnostics::finding::UnusedData;
use diagnostics::limits::{self, Limit};
use diagnostics::{Code, Diagnostic, Locate, Report, Result};
use files::Files;
use geometry::Mesh;
use gl_types::{Stage, Topology};
use rustc_hash::FxHashSet;
use scene::{Draw, FileName, Geometry, Scene, TextureContents};

/// A running total with a limit. Only the first addition that exceeds the limit returns an error.
struct Budget {
    limit: Limit,
    spent: f64,
    is_exceeded: bool,
}

impl Budget {
    fn new(limit: Limit) -> Self {
        Self {
            limit,
            spent: 0.0,
            is_exceeded: false,
        }
    }

    fn spend(&mut self, amount: f64) -> Result<()> {
        if self.is_exceeded {
            return Ok(());
        }
        self.spent += amount;
        let result = self.limit.check(self.spent);
        self.is_exceeded = result.is_err();
        result
    }
}

/// Reports missing files and oversized shapes and textures before anything is built, so that loading fails
/// quickly.
pub fn check_before_loading(scene: &Scene, files: &mut Files, report: &mut Report) {
    let mut shapes = FxHashSet::default();
    let mut shape_vertices = Budget::new(limits::SHAPE_VERTICES);
    for draw in scene.draws.values() {
        if let Some(name) = draw.geometry.file() {
            check_exists(name, files, report);
        }
        let Geometry::Shape(shape, _) = draw.geometry else {
            continue;
        };

        let vertices = shape.drawn_count();
        let mut checked = limits::VERTICES.check(vertices * f64::from(draw.state.instances));
        // Draws of the same shape share one mesh.
        if checked.is_ok() && shapes.insert(shape) {
            checked = shape_vertices.spend(vertices);
        }
        report.recover(checked.at(&draw.span));
    }

    let mut empty_texels = Budget::new(limits::EMPTY_TEXELS);
    for texture in scene.textures.values() {
        for name in texture.files() {
            check_exists(name, files, report);
        }
        if let TextureContents::Empty { size, format } = texture.contents {
            // The limit counts four-byte texels, so larger formats count several times.
            let [width, height] = size.map(f64::from);
            let weight = format.bytes().div_ceil(4) as f64;
            report.recover(
                empty_texels
                    .spend(width * height * weight)
                    .at(&texture.span),
            );
        }
    }
}

fn check_exists(name: &FileName, files: &mut Files, report: &mut Report) {
    // Record the file now, so that it is watched even if loading stops here.
    if let Some(path) = report.recover(name.locate(files)) {
        files.touch(&path);
    }
}

/// Checks that a draw of patches has an evaluation shader, and that its vertices form complete patches.
pub fn check_patches(scene: &Scene, draw: &Draw, mesh: &Mesh, report: &mut Report) {
    let problem = missing_evaluation_shader(scene, draw, mesh).or_else(|| leftover_vertices(mesh));
    if let Some(problem) = problem {
        report.push(problem.at(&draw.span));
    }
}

fn missing_evaluation_shader(scene: &Scene, draw: &Draw, mesh: &Mesh) -> Option<Diagnostic> {
    let program = &scene.programs[draw.program];
    if program.has(Stage::Evaluation) {
        return None;
    }

    let problem = if program.has(Stage::Control) {
        let message = format!(
            "the program `{}` has a control shader but no evaluation shader",
            program.name
        );
        Diagnostic::error(Code::NoEvaluationShader, message)
            .at(program.span.as_ref().unwrap_or(&draw.span))
    } else if mesh.topology == Topology::Patches {
        let message =
            "patches are drawn, but there is no evaluation shader to turn them into triangles";
        Diagnostic::error(Code::NoEvaluationShader, message)
    } else {
        return None;
    };
    let help = "name one with `TessEvaluation FILE` before the `Program` line; a bare \
                `TessControl` line removes that stage";
    Some(problem.help(help))
}

fn leftover_vertices(mesh: &Mesh) -> Option<Diagnostic> {
    let size = u64::from(mesh.patch_size?);
    let count = mesh.drawn_count() as u64;
    if count.is_multiple_of(size) {
        return None;
    }

    Some(
        UnusedData::LeftoverVertices {
            vertices: count,
            patch_size: size,
        }
        .into(),
    )
}
