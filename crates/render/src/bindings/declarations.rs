//! What the user's shaders declare about a linked program's uniforms and inputs.
//!
//! `user_names` converts a name that the driver reports back to the one that the user wrote.

use diagnostics::Span;
use gl_types::{Stage, TexelFormat};
use glsl::queries::uniform_blocks;
use glsl::{Storage, Translation, Usage, user_names};
use gpu::{Program, Uniform};

/// Returns the part of a name before its first `.` or `[`.
pub fn root_name(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

/// The user's declaration of a uniform or a vertex input.
pub struct Declaration {
    /// The first stage that declares the variable.
    pub stage: Stage,
    pub span: Span,
    /// Whether any stage gives it an initialiser or a binding.
    pub has_value: bool,
}

/// Finds the declaration of the uniform or vertex input `name` in the user's shaders.
pub fn declaration(translation: &Translation, storage: Storage, name: &str) -> Option<Declaration> {
    let shaders = if storage == Storage::In {
        std::slice::from_ref(translation.vertex_shader())
    } else {
        &translation.shaders[..]
    };

    let mut found: Option<Declaration> = None;
    for shader in shaders {
        for variable in shader.declared(storage) {
            if variable.name != root_name(name) {
                continue;
            }

            let has_binding =
                variable.block.is_none() && variable.qualifiers.layout_value("binding").is_some();
            let first = found.get_or_insert_with(|| Declaration {
                stage: shader.stage,
                span: shader.module.span(variable.name_token()),
                has_value: false,
            });
            first.has_value |= has_binding || variable.declarator.initializer.is_some();
        }
    }
    found
}

/// Returns every name by which a scene may refer to a uniform, starting with the one that the shaders use. A
/// member of a block with an instance name can be qualified by any stage's instance name, or by the block
/// name.
pub fn accepted_names(translation: &Translation, uniform: &Uniform) -> Vec<String> {
    let name = user_names(&uniform.name);
    let mut accepted_names = Vec::new();

    if let Some(block) = uniform
        .block
        .as_deref()
        .filter(|block| *block == root_name(&name))
    {
        let instances = uniform_blocks::instance_names(translation, block);
        accepted_names
            .extend(instances.map(|instance| format!("{instance}{}", &name[block.len()..])));
    }
    accepted_names.push(name);
    accepted_names
}

/// Returns whether and how the shaders use a uniform. The driver lists a uniform outside a block only if it
/// is used, so only block members need looking up.
pub fn usage(translation: &Translation, uniform: &Uniform) -> Usage {
    let Some(block) = &uniform.block else {
        return Usage::Used;
    };

    let name = user_names(&uniform.name);
    let member = match name.split_once('.') {
        Some((owner, member)) if root_name(owner) == block => member,
        _ => &name,
    };
    uniform_blocks::usage_of_member(translation, block, root_name(member))
}

/// Returns the format layout qualifier in the declaration of an image uniform.
pub fn image_format(translation: &Translation, uniform: &Uniform) -> Option<TexelFormat> {
    let name = user_names(&uniform.name);
    let mut declared = translation
        .shaders
        .iter()
        .flat_map(|shader| shader.declared(Storage::Uniform));
    let variable = declared.find(|variable| variable.name == root_name(&name))?;
    variable
        .qualifiers
        .layout
        .iter()
        .find_map(|item| TexelFormat::named(&item.name))
}

/// Returns each uniform block's binding point. A block with no `binding` qualifier gets 0, unless another
/// block explicitly uses 0.
pub fn block_bindings(program: &Program, translation: &Translation) -> Vec<Option<u32>> {
    // The elements of an array of blocks take consecutive binding points: `Block[2]` has its qualifier's value plus 2.
    let stated = |name: &str| {
        let element: Option<u32> = name
            .split(['[', ']'])
            .nth(1)
            .and_then(|index| index.parse().ok());
        Some(
            uniform_blocks::binding(translation, root_name(&user_names(name)))?
                + element.unwrap_or(0),
        )
    };
    let bindings: Vec<Option<u32>> = program
        .blocks
        .iter()
        .map(|block| stated(&block.name))
        .collect();
    let unstated = (!bindings.contains(&Some(0))).then_some(0);
    let has_binding =
        |name: &str| !uniform_blocks::has_no_binding(translation, root_name(&user_names(name)));
    let blocks = program.blocks.iter().zip(bindings);
    blocks
        .map(|(block, binding)| {
            if has_binding(&block.name) {
                binding.or(unstated)
            } else {
                None
            }
        })
        .collect()
}
