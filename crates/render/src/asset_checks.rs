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
        // The limit counts four-byte texels, so larger formats count several times.
        let words = match texture.contents {
            TextureContents::Empty {
                size: [width, height],
                format,
            } => f64::from(width) * f64::from(height) * format.bytes().div_ceil(4) as f64,
            TextureContents::Storage {
                storage,
                frame_divisor: None,
                ..
            } => storage.bytes() as f64 / 4.0 * f64::from(storage.samples.max(1)),
            _ => continue,
        };
        report.recover(empty_texels.spend(words).at(&texture.span));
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
    let problem = missing_evaluation_shader(scene, draw, mesh)
        .or_else(|| restarted_patches(scene, draw, mesh))
        .or_else(|| leftover_vertices(draw, mesh));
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

fn restarted_patches(scene: &Scene, draw: &Draw, mesh: &Mesh) -> Option<Diagnostic> {
    let sources = &scene.vertex_sources[draw.sources];
    let is_indexed = match draw.geometry {
        Geometry::Range(_, range) => range.is_indexed,
        Geometry::Indirect(..) => sources.indices.is_some(),
        _ => false,
    };
    (is_indexed && sources.restart_index.is_some() && mesh.patch_size.is_some()).then(|| {
        Diagnostic::error(Code::BadArgument, "not every driver can restart patches")
            .help("put a bare `PrimitiveRestartIndex` before this draw")
    })
}

fn leftover_vertices(draw: &Draw, mesh: &Mesh) -> Option<Diagnostic> {
    let size = u64::from(mesh.patch_size?);
    let count = match draw.geometry {
        Geometry::Range(_, range) => range.count.into(),
        _ => mesh.drawn_count() as u64,
    };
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
