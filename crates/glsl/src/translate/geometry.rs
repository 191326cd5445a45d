//! Determines a geometry shader's layouts, and how many vertices it can emit within the driver's limits.

use super::generated::GeneratedDeclaration;
use super::program::{GeometryLayout, OutputBudget};
use super::shader::TranslatedShader;
use crate::analysis::Module;
use crate::analysis::qualifiers::Storage;
use crate::options::Options;
use crate::queries::outputs::distance_count;
use crate::syntax::StructId;
use crate::types::BaseType;
use crate::types::Type;
use diagnostics::finding::Leniency;
use gl_types::{Compiler, Primitive};
use la_arena::ArenaMap;

/// The `max_vertices` that every OpenGL 4 driver allows.
const GUARANTEED_VERTICES: u32 = 256;

const OUTPUT_LAYOUTS: [(&str, Primitive); 3] = [
    ("points", Primitive::Points),
    ("line_strip", Primitive::Lines),
    ("triangle_strip", Primitive::Triangles),
];

fn declared_input(module: &Module) -> Option<Primitive> {
    let layout = &module.globals.input_layout;
    Primitive::ALL
        .into_iter()
        .find(|primitive| layout.layout_item(primitive.name()).is_some())
}

fn declared_output(module: &Module) -> Option<Primitive> {
    let layout = &module.globals.output_layout;
    let (_, primitive) = OUTPUT_LAYOUTS
        .into_iter()
        .find(|(name, _)| layout.layout_item(name).is_some())?;
    Some(primitive)
}

/// Returns the number of 32-bit components per emitted vertex, excluding the position and the legacy varyings.
fn other_components(shader: &TranslatedShader) -> u32 {
    let module = &shader.module;
    let components = |of_structs: &ArenaMap<StructId, u32>, ty: Type, length: Option<u32>| {
        let per_element = match ty.base {
            BaseType::Struct(id) => of_structs.get(id).copied().unwrap_or(0),
            _ => ty.words(),
        };
        per_element.saturating_mul(length.unwrap_or(1))
    };

    // A struct is defined before any struct that contains it, so one pass computes every size.
    let mut of_structs = ArenaMap::new();
    for (id, _) in module.tree.structs.iter() {
        let members = module.tree.members(id).map(|member| {
            components(
                &of_structs,
                module.names.declarator_types[member],
                module.length_of(member),
            )
        });
        let sum = members.fold(0, u32::saturating_add);
        of_structs.insert(id, sum);
    }

    let own = shader.declared(Storage::Out).map(|output| {
        components(
            &of_structs,
            output.ty,
            module.length_of_variable(output.symbol),
        )
    });
    let scalars = [
        "gl_PointSize",
        "gl_PrimitiveID",
        "gl_Layer",
        "gl_ViewportIndex",
    ]
    .map(|name| u32::from(shader.writes(name)));
    let distances = ["gl_ClipDistance", "gl_CullDistance"].map(|name| distance_count(shader, name));
    own.chain(scalars)
        .chain(distances)
        .fold(0, u32::saturating_add)
}

/// Determines the input and output primitives. The shader's own layouts take priority, then the scene's options. The
/// defaults are `arriving` for the input, and otherwise triangles.
pub fn layout(module: &Module, options: &Options, arriving: Option<Primitive>) -> GeometryLayout {
    GeometryLayout {
        input: declared_input(module)
            .or(options.geometry_input)
            .or(arriving)
            .unwrap_or(Primitive::Triangles),
        output: declared_output(module)
            .or(options.geometry_output)
            .unwrap_or(Primitive::Triangles),
    }
}

/// Declares the layouts that an EXT_geometry_shader4 shader expected its application to set, notes the repair, and
/// returns how many vertices the shader may emit. `max_vertices` is the most that fit the driver's component limit,
/// given that the legacy varyings, such as `gl_TexCoord`, use `legacy_components` per vertex.
pub fn declare_missing_layouts(
    shader: &mut TranslatedShader,
    layout: GeometryLayout,
    legacy_components: u32,
    compiler: &Compiler,
) -> OutputBudget {
    // The 4 is for `gl_Position`.
    let components = other_components(shader).saturating_add(4 + legacy_components);
    let budget = OutputBudget {
        vertices: None,
        components,
        limit: compiler.geometry_components,
    };

    let mut missing = Vec::new();
    if declared_input(&shader.module).is_none() {
        missing.push(GeneratedDeclaration::Layout {
            storage: Storage::In,
            item: layout.input.name().into(),
        });
    }
    if declared_output(&shader.module).is_none() {
        let names = OUTPUT_LAYOUTS
            .into_iter()
            .filter(|&(_, primitive)| primitive == layout.output);
        missing.extend(names.map(|(name, _)| GeneratedDeclaration::Layout {
            storage: Storage::Out,
            item: name.into(),
        }));
    }
    let vertices = match shader
        .module
        .globals
        .output_layout
        .layout_item("max_vertices")
    {
        Some(item) => item.value.and_then(|value| u32::try_from(value).ok()),
        None => {
            let vertices = budget.vertices_that_fit(0).min(GUARANTEED_VERTICES);
            missing.push(GeneratedDeclaration::Layout {
                storage: Storage::Out,
                item: format!("max_vertices = {vertices}"),
            });
            Some(vertices)
        }
    };

    if !missing.is_empty()
        && let Some(&main) = shader.module.mains().first()
    {
        let layouts: Vec<String> = missing
            .iter()
            .map(GeneratedDeclaration::to_string)
            .collect();
        shader.note(
            shader.module.tree[main].name.token,
            Leniency::NoGeometryLayouts {
                layouts: layouts.join(" "),
            },
        );
    }
    shader.generated.declarations.splice(0..0, missing);

    let budget = OutputBudget { vertices, ..budget };
    note_excess(shader, budget);
    budget
}

/// Notes a `max_vertices` that does not fit the driver's limit. Mesa accepts that, but other drivers refuse to link it.
fn note_excess(shader: &mut TranslatedShader, budget: OutputBudget) {
    let unused_position = if shader.writes("gl_Position") { 0 } else { 4 };
    let components = budget.components - unused_position;
    let declared = shader
        .module
        .globals
        .output_layout
        .layout_item("max_vertices")
        .and_then(|item| item.tokens);

    if let (Some(vertices), Some(tokens)) = (budget.vertices, declared)
        && vertices.saturating_mul(components) > budget.limit
    {
        shader.note(
            tokens.start,
            Leniency::GeometryOutputTooLarge {
                vertices,
                components,
                limit: budget.limit,
            },
        );
    }
}
