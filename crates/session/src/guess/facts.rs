//! Gathers what compiling and analysing the shaders reveals about the draw that they were written
//! for.
//!
//! These `Facts` come from the shaders alone. Everything that has to be chosen is in a `Plan`.

use std::path::PathBuf;

use gl_types::{Domain, Primitive, ScalarType, Stage};
use glsl::queries::hints;
use glsl::queries::usage::ProgramFlow;
use glsl::{Storage, Translation, Use, Uses, user_names};
use gpu::{SamplerType, UniformKind, VertexInput};
use render::{Pipeline, SettableUniform};

use super::name::Name;

/// What is known about one uniform that needs a value.
pub struct UniformFacts {
    /// The uniform as the program declares it: its name, type, array length and initialiser.
    pub open: SettableUniform,
    /// The uniform's full name, including those of the enclosing structs.
    pub path: Name,
    /// The last member of the uniform's name.
    pub name: Name,
    /// What the uniform's value can affect, according to data-flow analysis.
    pub uses: Uses,
}

impl UniformFacts {
    /// Returns the uniform's `[columns, rows]`: `[1, 1]` for a scalar, `[1, 3]` for a `vec3`, and
    /// `[0, 0]` for a sampler.
    pub fn shape(&self) -> [usize; 2] {
        match self.open.kind {
            UniformKind::Numbers { columns, rows, .. } => [columns, rows],
            _ => [0, 0],
        }
    }

    pub fn sampler(&self) -> Option<SamplerType> {
        match self.open.kind {
            UniformKind::Sampler(sampler) => sampler,
            _ => None,
        }
    }

    /// Returns whether the uniform's components are integers, signed or unsigned.
    pub fn is_integer(&self) -> bool {
        matches!(
            self.open.kind.base(),
            Some(ScalarType::Int | ScalarType::Uint)
        )
    }

    /// Returns the first array index in the uniform's name, such as the 2 in `waves[2].speed`, or 0
    /// if there is none.
    pub fn element_of_struct(&self) -> u32 {
        let index = self.open.name.split(['[', ']']).nth(1);
        index.and_then(|index| index.parse().ok()).unwrap_or(0)
    }

    /// Returns whether this is a compatibility-profile built-in uniform, or one of tesslab's own.
    /// Neither needs a value from the scene.
    pub fn is_built_in(&self) -> bool {
        self.open.name.starts_with("gl_")
    }

    /// Returns whether the uniform affects the tessellation levels but not the positions.
    pub fn only_sets_levels(&self) -> bool {
        self.uses.has(Use::Level) && !self.uses.has(Use::Position)
    }
}

/// What is known about one vertex shader input.
pub struct InputFacts {
    pub input: VertexInput,
    /// The input's name, as written in the shader.
    pub text: String,
    pub name: Name,
    pub uses: Uses,
}

/// How a vertex shader without inputs uses `gl_VertexID` and `gl_InstanceID`, which suggests how
/// many vertices and instances to draw.
#[derive(Clone, Copy, PartialEq)]
pub struct AttributelessHints {
    pub reads_instance: bool,
    /// The constant by which `gl_InstanceID` is split into rows and columns, if there is one.
    pub instances_per_row: Option<u32>,
    /// The constant by which `gl_VertexID` is split into rows and columns, if there is one.
    pub vertices_per_row: Option<u32>,
    /// The length of an array that is indexed by `gl_VertexID`, if there is one.
    pub listed_vertices: Option<u32>,
}

/// Everything that is known about a program before any test render.
pub struct Facts {
    /// The tessellation domain, or `None` if the program does not use tessellation.
    pub domain: Option<Domain>,
    pub patch_size: u32,
    /// Whether the evaluation shader reads no more than four of a patch's vertices.
    pub reads_only_corners: bool,
    pub has_control_shader: bool,
    /// The geometry shader's input primitive type, if there is a geometry shader.
    pub geometry_input: Option<Primitive>,
    pub uniforms: Vec<UniformFacts>,
    pub inputs: Vec<InputFacts>,
    /// The names of the fragment shader's outputs, in declaration order.
    pub outputs: Vec<String>,
    pub counting: AttributelessHints,
    /// Whether a vertex, evaluation or geometry shader assigns to `.y` alone or uses `.xz`. That
    /// suggests a height field with y up.
    pub has_y_up_ground: bool,
    /// Whether a vertex, evaluation or geometry shader assigns to `.z` alone, which suggests a
    /// height field with z up. It is false if `has_y_up_ground` is true.
    pub has_z_up_ground: bool,
    /// The words of all the shaders' file names, for keyword matching.
    pub title: Name,
}

/// Guesses the patch size from the input vertices that the first tessellation stage reads. The
/// default is 3 for the triangle domain, and otherwise 4.
fn patch_size(translation: &Translation, domain: Option<Domain>) -> u32 {
    let first = translation
        .shader(Stage::Control)
        .or(translation.shader(Stage::Evaluation));
    let usual = if domain == Some(Domain::Triangles) {
        3
    } else {
        4
    };
    first
        .and_then(hints::vertices_read)
        .unwrap_or(usual)
        .clamp(1, 32)
}

impl Facts {
    pub fn of(pipeline: &Pipeline, shaders: &[PathBuf]) -> Self {
        let translation = &pipeline.translation;
        let flow = ProgramFlow::new(translation);

        let uniform = |open: SettableUniform| UniformFacts {
            path: Name::new(&open.name),
            name: Name::of_member(&open.name),
            uses: flow.of_uniform(&open.name),
            open,
        };
        let input = |input: &VertexInput| {
            let text = user_names(&input.name);
            InputFacts {
                input: input.clone(),
                name: Name::new(&text),
                uses: flow.of_input(&text),
                text,
            }
        };

        let domain = translation
            .tessellation
            .map(|tessellation| tessellation.domain);
        let named = translation
            .shader(Stage::Evaluation)
            .and_then(hints::vertices_named);
        let outputs = translation.fragment_shader().declared(Storage::Out);
        let vertex = translation.vertex_shader();

        // The stages that decide where vertices go.
        let placing = || {
            translation
                .shaders
                .iter()
                .filter(|shader| shader.stage != Stage::Fragment && shader.stage != Stage::Control)
        };
        let has_y_up_ground = placing()
            .any(|shader| hints::assigns_component(shader, "y") || hints::has_field(shader, "xz"));
        let stems: Vec<String> = shaders.iter().map(|path| files::stem(path)).collect();

        Self {
            domain,
            patch_size: patch_size(translation, domain),
            reads_only_corners: named.is_some_and(|count| count <= 4),
            has_control_shader: translation.shader(Stage::Control).is_some(),
            geometry_input: translation.geometry.map(|layout| layout.input),
            uniforms: pipeline
                .settable_uniforms()
                .into_iter()
                .map(uniform)
                .collect(),
            inputs: pipeline.program.inputs.iter().map(input).collect(),
            outputs: outputs.map(|output| output.name.to_string()).collect(),
            counting: AttributelessHints {
                reads_instance: vertex.mentions("gl_InstanceID"),
                instances_per_row: hints::row_length(vertex, "gl_InstanceID"),
                vertices_per_row: hints::row_length(vertex, "gl_VertexID"),
                listed_vertices: hints::length_indexed_by(vertex, "gl_VertexID"),
            },
            has_y_up_ground,
            has_z_up_ground: !has_y_up_ground
                && placing().any(|shader| hints::assigns_component(shader, "z")),
            title: Name::new(&stems.join(" ")),
        }
    }

    /// Returns whether two programs have the same interface, so that a scene guessed for one also
    /// suits the other.
    pub fn has_same_interface_as(&self, other: &Self) -> bool {
        fn uniforms(facts: &Facts) -> impl Iterator<Item = &SettableUniform> {
            facts.uniforms.iter().map(|uniform| &uniform.open)
        }
        fn inputs(facts: &Facts) -> impl Iterator<Item = &str> {
            facts.inputs.iter().map(|input| input.text.as_str())
        }

        self.domain == other.domain
            && self.patch_size == other.patch_size
            && self.counting == other.counting
            && uniforms(self).eq(uniforms(other))
            && inputs(self).eq(inputs(other))
    }

    /// Returns the types of the samplers that affect vertex positions, such as displacement maps.
    pub fn displacements(&self) -> impl Iterator<Item = SamplerType> {
        let moving = self
            .uniforms
            .iter()
            .filter(|uniform| uniform.uses.has(Use::Position));
        moving.filter_map(UniformFacts::sampler)
    }

    pub fn has_uniform(&self, test: impl Fn(&UniformFacts) -> bool) -> bool {
        self.uniforms.iter().any(test)
    }
}
