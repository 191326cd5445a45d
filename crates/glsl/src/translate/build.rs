//! Runs the passes of translation, in order.

use std::sync::Arc;

use diagnostics::{Report, Reported, Source};
use files::Files;
use gl_types::{Compiler, Stage, Tessellation};

use super::program::Translation;
use super::shader::{FIXED_FUNCTION, TranslatedShader};
use super::{
    geometry, host_locations, interface_blocks, legacy, linkage, locations, repairs, unwritten,
};
use crate::analysis::Module;
use crate::analysis::dialect::SYNTAX_420;
use crate::checks;
use crate::options::Options;

/// The default shaders, which do what the fixed-function pipeline would for a missing vertex or fragment stage.
const FIXED_VERTEX: &str = "void main() {
    gl_Position = ftransform();
    gl_FrontColor = gl_Color;
    gl_TexCoord[0] = gl_TextureMatrix[0] * gl_MultiTexCoord0;
}";
const FIXED_FRAGMENT: &str = "void main() { gl_FragColor = gl_Color; }";

impl Translation {
    /// Translates a program. `sources` is indexed by `Stage`.
    ///
    /// Translation fails only if a stage cannot be preprocessed, is too large or has no `main`. Any other problem still
    /// yields a translation, so that the driver can add its own errors.
    pub fn new(
        sources: &[Option<Arc<Source>>; Stage::COUNT],
        options: &Options,
        compiler: &Compiler,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Self, Reported> {
        let mut shaders = read_stages(sources, options, compiler, files, report)?;
        let is_vulkan = shaders.iter().any(|shader| shader.module.dialect.is_vulkan);
        for shader in &mut shaders {
            repairs::repair_code(shader, options);
            host_locations::apply(shader, &options.locations);
            if is_vulkan {
                repairs::apply_vulkan_defaults(shader);
            }
        }
        interface_blocks::reconcile(&mut shaders);
        align_tessellation_versions(&mut shaders);

        let find = |stage: Stage| shaders.iter().position(|shader| shader.stage == stage);
        let is_compute = find(Stage::Compute).is_some();
        let tessellation =
            find(Stage::Evaluation).and_then(|index| shaders[index].module.globals.tessellation());
        let into_geometry = tessellation.map(Tessellation::primitive).or(options.drawn);
        let geometry_index = find(Stage::Geometry);
        let geometry = geometry_index
            .map(|index| geometry::layout(&shaders[index].module, options, into_geometry));
        let geometry_vertices = geometry.map(|layout| layout.input.vertices());

        // Order matters. Interfaces and unwritten outputs are handled first. The legacy built-ins then add outputs of
        // their own, which a geometry shader's `max_vertices` must leave room for.
        locations::match_by_location(&mut shaders);
        linkage::match_interfaces(&mut shaders, report);
        unwritten::check_and_fill(&mut shaders, report);
        let legacy = if is_compute {
            legacy::Legacy::default()
        } else {
            legacy::translate(&mut shaders, options, geometry_vertices)
        };
        let geometry_budget = geometry_index.zip(geometry).map(|(index, layout)| {
            geometry::declare_missing_layouts(
                &mut shaders[index],
                layout,
                legacy.geometry_components,
                compiler,
            )
        });

        for shader in &mut shaders {
            repairs::repair_globals(shader, geometry_vertices);
        }
        checks::text::check(&shaders, compiler, report);

        Ok(Self {
            is_vulkan_or_es: is_vulkan || shaders.iter().any(|shader| shader.module.dialect.is_es),
            accepts_420_syntax: !is_compute
                && compiler.extensions.contains(SYNTAX_420)
                && !shaders.iter().all(TranslatedShader::has_420_syntax),
            shaders,
            tessellation,
            geometry,
            has_alpha: legacy.has_alpha,
            geometry_budget,
            split_faces: options.split_faces,
            hidden_diagonals: options.hidden_diagonals,
            quirks: compiler.quirks,
        })
    }
}

/// Parses every stage. If any has a fatal error, the errors of all stages are reported.
fn read_stages(
    sources: &[Option<Arc<Source>>; Stage::COUNT],
    options: &Options,
    compiler: &Compiler,
    files: &mut Files,
    report: &mut Report,
) -> Result<Vec<TranslatedShader>, Reported> {
    let stages: &[Stage] = if sources[Stage::Compute as usize].is_some() {
        &[Stage::Compute]
    } else {
        &Stage::ALL
    };

    let mut shaders = Vec::new();
    let mut errors = Vec::new();
    for &stage in stages {
        let Some(source) = sources[stage as usize]
            .clone()
            .or_else(|| fixed_function(stage))
        else {
            continue;
        };
        let module = Module::new(stage, source, options, compiler, files);
        errors.extend(checks::fatal::errors(&module));
        shaders.push(TranslatedShader::new(module));
    }

    if errors.is_empty() {
        Ok(shaders)
    } else {
        Err(report.fail_with_all(errors))
    }
}

fn fixed_function(stage: Stage) -> Option<Arc<Source>> {
    match stage {
        Stage::Vertex => Some(Source::new(FIXED_FUNCTION, FIXED_VERTEX)),
        Stage::Fragment => Some(Source::new(FIXED_FUNCTION, FIXED_FRAGMENT)),
        _ => None,
    }
}

/// Raises both tessellation stages to GLSL 4.50 if either uses it. `gl_PerVertex` gained a member in 4.50, and Mesa
/// requires the two stages to agree on it.
fn align_tessellation_versions(shaders: &mut [TranslatedShader]) {
    if shaders
        .iter()
        .any(|shader| shader.stage.tessellates() && shader.version >= 450)
    {
        for shader in shaders
            .iter_mut()
            .filter(|shader| shader.stage.tessellates())
        {
            shader.version = shader.version.max(450);
        }
    }
}
