//! The stages of one program, parsed, repaired and made to agree with each other.

use std::sync::Arc;

use diagnostics::{Report, Reported, Source};
use files::Files;
use gl_types::{Compiler, Quirks, SplitFaces, Stage, Tessellation};

use super::geometry::{self, GeometryLayout, OutputBudget};
use super::parsed::{FIXED_FUNCTION, SYNTAX_420};
use super::{Diagonals, Options, Shader, checks, dialects, legacy, linkage, repairs, unwritten};

const FIXED_VERTEX: &str = "void main() {
    gl_Position = ftransform();
    gl_FrontColor = gl_Color;
    gl_TexCoord[0] = gl_TextureMatrix[0] * gl_MultiTexCoord0;
}";
const FIXED_FRAGMENT: &str = "void main() { gl_FragColor = gl_Color; }";

/// A program's shaders, ready to be written out as core GLSL for one driver.
pub struct Translation {
    /// In pipeline order. There is always a vertex and a fragment stage, or else a compute stage
    /// alone.
    pub shaders: Vec<Shader>,
    /// `None` if there is no evaluation shader, or it names no domain.
    pub tessellation: Option<Tessellation>,
    pub geometry: Option<GeometryLayout>,
    /// Whether the first colour output has an alpha to blend with.
    pub has_alpha: bool,
    /// Whether `Fallbacks::syntax_420` would make a difference.
    pub accepts_420_syntax: bool,
    /// How much the geometry shader may emit, if there is one.
    pub(super) geometry_budget: Option<OutputBudget>,
    /// The quads or the polygon that the drawn triangles were cut from, if any.
    pub(super) split_faces: Option<SplitFaces>,
    pub(super) hidden_diagonals: Option<Diagonals>,
    pub(super) quirks: Quirks,
}

fn fixed_function(stage: Stage) -> Option<Arc<Source>> {
    match stage {
        Stage::Vertex => Some(Source::new(FIXED_FUNCTION, FIXED_VERTEX)),
        Stage::Fragment => Some(Source::new(FIXED_FUNCTION, FIXED_FRAGMENT)),
        _ => None,
    }
}

/// `gl_PerVertex` grew in 4.50, and Mesa wants the two tessellation stages to agree on it.
fn align_tessellation_versions(shaders: &mut [Shader]) {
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

impl Translation {
    /// `sources` is indexed by `Stage`. `None` if a stage could not even be read; other problems
    /// leave a translation, so that the driver can add its own.
    pub fn new(
        sources: &[Option<Arc<Source>>; Stage::COUNT],
        options: &Options,
        compiler: &Compiler,
        files: &mut Files,
        report: &mut Report,
    ) -> Result<Self, Reported> {
        if let Some(source) = &sources[Stage::Compute as usize] {
            let shader = Shader::new(Stage::Compute, source.clone(), options, compiler, files);
            return Ok(Self::of_compute(report.record(shader)?, compiler, report));
        }

        let mut shaders = Vec::new();
        for stage in Stage::ALL {
            if let Some(source) = sources[stage as usize]
                .clone()
                .or_else(|| fixed_function(stage))
            {
                shaders.push(report.record(Shader::new(stage, source, options, compiler, files)));
            }
        }
        // Every stage has had its say by now, so one that failed can end it.
        let mut shaders: Vec<Shader> = shaders.into_iter().collect::<Result<_, Reported>>()?;
        for index in dialects::reconcile(&mut shaders) {
            shaders[index].parse(options);
        }
        align_tessellation_versions(&mut shaders);

        let find = |stage: Stage| shaders.iter().position(|shader| shader.stage == stage);
        let tessellation = find(Stage::Evaluation).and_then(|index| shaders[index].tessellation());
        let into_geometry = tessellation.map(Tessellation::primitive).or(options.drawn);
        let geometry_index = find(Stage::Geometry);
        let geometry =
            geometry_index.map(|index| geometry::layout(&shaders[index], options, into_geometry));
        let geometry_vertices = geometry.map(|layout| layout.input.vertices());

        // The stages' interfaces come first, and what no stage writes to them. The old built-ins
        // then add outputs of their own, which a geometry shader's `max_vertices` must leave room
        // for.
        linkage::match_interfaces(&mut shaders, report);
        unwritten::settle(&mut shaders, report);
        let legacy = legacy::translate(&mut shaders, options, geometry_vertices);
        let geometry_budget = geometry_index.zip(geometry).map(|(index, layout)| {
            geometry::declare_missing_layouts(
                &mut shaders[index],
                layout,
                legacy.geometry_components,
                compiler,
            )
        });
        for shader in &mut shaders {
            repairs::repair(shader, geometry_vertices);
        }

        checks::check(&shaders, compiler, report);

        Ok(Self {
            accepts_420_syntax: compiler.extensions.contains(SYNTAX_420)
                && !shaders.iter().all(Shader::has_420_syntax),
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

    fn of_compute(mut shader: Shader, compiler: &Compiler, report: &mut Report) -> Self {
        repairs::repair(&mut shader, None);
        let shaders = vec![shader];
        checks::check(&shaders, compiler, report);

        Self {
            shaders,
            tessellation: None,
            geometry: None,
            has_alpha: false,
            accepts_420_syntax: false,
            geometry_budget: None,
            split_faces: None,
            hidden_diagonals: None,
            quirks: compiler.quirks,
        }
    }

    pub fn shader(&self, stage: Stage) -> Option<&Shader> {
        self.shaders.iter().find(|shader| shader.stage == stage)
    }

    /// The last stage that makes vertices: the geometry, the evaluation or the vertex shader.
    pub fn last_vertex_shader(&self) -> &Shader {
        self.last_before(Stage::Fragment)
    }

    /// The last shader of the stages before `stage`, which is not the vertex stage.
    pub fn last_before(&self, stage: Stage) -> &Shader {
        let earlier = self.shaders.partition_point(|shader| shader.stage < stage);
        &self.shaders[earlier - 1]
    }

    pub fn vertex_shader(&self) -> &Shader {
        &self.shaders[0]
    }

    pub fn fragment_shader(&self) -> &Shader {
        &self.shaders[self.shaders.len() - 1]
    }

    /// The vertices of the patch or primitive that a stage takes, or 0 if it takes no such thing.
    pub fn input_vertices(&self, stage: Stage, patch_size: u32) -> u32 {
        match stage {
            Stage::Control => patch_size,
            Stage::Evaluation => self
                .shader(Stage::Control)
                .and_then(Shader::output_vertices)
                .map_or(patch_size, |count| count as u32),
            Stage::Geometry => self.geometry.map_or(0, |layout| layout.input.vertices()),
            _ => 0,
        }
    }

    /// Whether there is a control shader that gives a position to each of exactly this many points.
    pub fn places_points(&self, count: u32) -> bool {
        let Some(control) = self.shader(Stage::Control) else {
            return false;
        };
        let vertices = control.output_item("vertices").and_then(|item| item.value);
        control.passes_on("gl_Position") && vertices == Some(count.into())
    }
}
