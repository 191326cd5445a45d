//! A geometry shader's layouts, and its share of the driver's limits.

use gl_types::{Compiler, Primitive};

use super::generated::Declaration;
use super::qualifiers::Storage;
use super::{Options, Shader};

/// The `max_vertices` that every OpenGL 4 driver allows.
const PROMISED_VERTICES: u32 = 256;

const OUTPUT_LAYOUTS: [(&str, Primitive); 3] = [
    ("points", Primitive::Points),
    ("line_strip", Primitive::Lines),
    ("triangle_strip", Primitive::Triangles),
];

/// What a geometry shader takes in and puts out.
#[derive(Clone, Copy, Debug)]
pub struct GeometryLayout {
    pub input: Primitive,
    pub output: Primitive,
}

/// What a geometry shader may emit in one run.
#[derive(Clone, Copy, Debug)]
pub struct OutputBudget {
    /// Its `max_vertices`, if that is known.
    pub vertices: Option<u32>,
    /// The most that would fit the driver's limit if each vertex had a position.
    pub vertices_with_position: u32,
}

impl OutputBudget {
    pub fn has_room_for_position(self) -> bool {
        self.vertices
            .is_none_or(|vertices| vertices <= self.vertices_with_position)
    }
}

impl Shader {
    fn own_input(&self) -> Option<Primitive> {
        Primitive::ALL
            .into_iter()
            .find(|primitive| self.input_item(primitive.name()).is_some())
    }

    fn own_output(&self) -> Option<Primitive> {
        let found = OUTPUT_LAYOUTS
            .into_iter()
            .find(|(name, _)| self.output_item(name).is_some());
        found.map(|(_, primitive)| primitive)
    }

    /// The components of one emitted vertex, but for its position and the old varyings.
    fn other_components(&self) -> u32 {
        let mut components = 0u32;
        for (_, symbol) in self.declared(Storage::Out) {
            components =
                components.saturating_add(self.outline.components(symbol.ty, symbol.elements));
        }
        for scalar in [
            "gl_PointSize",
            "gl_PrimitiveID",
            "gl_Layer",
            "gl_ViewportIndex",
        ] {
            components = components.saturating_add(self.writes(scalar).into());
        }
        for array in ["gl_ClipDistance", "gl_CullDistance"] {
            components = components.saturating_add(self.distance_count(array));
        }
        components
    }
}

/// The shader's own layouts; or else the scene's; or else those that suit what arrives.
pub(super) fn layout(
    shader: &Shader,
    options: &Options,
    arriving: Option<Primitive>,
) -> GeometryLayout {
    GeometryLayout {
        input: shader
            .own_input()
            .or(options.geometry_input)
            .or(arriving)
            .unwrap_or(Primitive::Triangles),
        output: shader
            .own_output()
            .or(options.geometry_output)
            .unwrap_or(Primitive::Triangles),
    }
}

/// Declares the layouts that an old geometry shader left to its host. Its `max_vertices` is as many
/// as fit the driver's limit on components, of which the old varyings take `legacy_components` a
/// vertex.
pub(super) fn declare_missing_layouts(
    shader: &mut Shader,
    layout: GeometryLayout,
    legacy_components: u32,
    compiler: &Compiler,
) -> OutputBudget {
    let components = shader
        .other_components()
        .saturating_add(4 + legacy_components);
    let vertices_with_position = (compiler.geometry_components / components).max(1);

    let mut missing = Vec::new();
    if shader.own_input().is_none() {
        missing.push(Declaration::Layout {
            storage: Storage::In,
            item: layout.input.name().into(),
        });
    }
    if shader.own_output().is_none() {
        let names = OUTPUT_LAYOUTS
            .into_iter()
            .filter(|&(_, primitive)| primitive == layout.output);
        missing.extend(names.map(|(name, _)| Declaration::Layout {
            storage: Storage::Out,
            item: name.into(),
        }));
    }
    let vertices = match shader.output_item("max_vertices") {
        Some(item) => item.value.and_then(|value| u32::try_from(value).ok()),
        None => {
            let vertices = vertices_with_position.min(PROMISED_VERTICES);
            missing.push(Declaration::Layout {
                storage: Storage::Out,
                item: format!("max_vertices = {vertices}"),
            });
            Some(vertices)
        }
    };

    if !missing.is_empty()
        && let Some(&main) = shader.outline.main.first()
    {
        let layouts: Vec<String> = missing.iter().map(Declaration::to_string).collect();
        let advice = format!("declare them: `{}`", layouts.join(" "));
        shader.outline.note_leniency(
            main,
            "the geometry shader leaves its layouts to the host",
            advice,
        );
    }
    shader.generated.declarations.splice(0..0, missing);

    OutputBudget {
        vertices,
        vertices_with_position,
    }
}
