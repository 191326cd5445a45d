//! Reconciles interface blocks that differ between stages. Vulkan compiles each stage separately and NVIDIA's linker is
//! lenient, but OpenGL requires all blocks with the same name to match.

use gl_types::Stage;
use rustc_hash::FxHashMap;

use super::shader::{Redeclaration, TranslatedShader};
use crate::analysis::{
    Module,
    globals::{Global, InterfaceBlock},
    qualifiers::{Qualifiers, Storage},
};
use crate::syntax::{DeclaratorId, Keyword, StructId};

/// The members of `gl_PerVertex` that the core profile kept.
const CORE_MEMBERS: [&str; 4] = [
    "gl_Position",
    "gl_PointSize",
    "gl_ClipDistance",
    "gl_CullDistance",
];

/// Renames clashing blocks and samplers, and makes the stages agree on `gl_PerVertex`: if they redeclare it differently,
/// every redeclaration is removed. Also records each redeclared built-in, for later passes to read its size and
/// qualifiers.
pub fn reconcile(shaders: &mut [TranslatedShader]) {
    rename_different_blocks(shaders);
    rename_different_samplers(shaders);

    let must_remove = per_vertex_blocks_differ(shaders);
    for shader in shaders {
        let module = shader.module.clone();
        for global in module
            .globals
            .variables
            .values()
            .filter(|global| module.is_built_in(global.symbol))
        {
            add_redeclaration(
                shader,
                global.declarator,
                module.qualifiers_of(global.declarator).storage,
            );
        }
        for block in module
            .globals
            .blocks
            .iter()
            .filter(|block| block.is_per_vertex())
        {
            if must_remove {
                remove_per_vertex(shader, block);
            } else {
                keep_core_members(shader, block);
            }
        }
    }
}

/// What must match for two declarations of a member to be the same.
#[derive(PartialEq)]
struct MemberSignature {
    name: String,
    ty: Option<String>,
    dimensions: u8,
    length: Option<u32>,
    layout: Vec<(String, Option<i64>)>,
}

fn layout_signature(qualifiers: &Qualifiers) -> Vec<(String, Option<i64>)> {
    let items = qualifiers
        .layout
        .iter()
        .filter(|item| !qualifiers.is_for_vulkan(&item.name));
    items.map(|item| (item.name.clone(), item.value)).collect()
}

fn member_signatures(module: &Module, block: StructId) -> Vec<MemberSignature> {
    let signature = |member: DeclaratorId| MemberSignature {
        name: module.tree[member].name.text.to_string(),
        ty: module
            .tree
            .declaration_of(member)
            .ty
            .name()
            .map(|name| name.text.to_string()),
        dimensions: module.names.declarator_types[member].arrays,
        length: module.length_of(member),
        layout: layout_signature(&module.qualifiers_of(member)),
    };
    module.tree.members(block).map(signature).collect()
}

/// Renames a uniform or storage block that has an instance name and differs from an earlier stage's block of the same name. Vulkan
/// GLSL treats these as two separate blocks.
fn rename_different_blocks(shaders: &mut [TranslatedShader]) {
    let mut first_of_name = FxHashMap::default();
    for shader in shaders {
        let module = shader.module.clone();
        let may_be_vulkan =
            module.dialect.has_descriptor_sets || module.dialect.declared_version >= 450;

        let is_resource = |block: &&InterfaceBlock| {
            block.qualifiers.storage == Storage::Uniform || block.qualifiers.has(Keyword::Buffer)
        };
        for block in module.globals.blocks.iter().filter(is_resource) {
            let signature = || {
                (
                    layout_signature(&block.qualifiers),
                    member_signatures(&module, block.members),
                )
            };
            let first = first_of_name
                .entry(block.name.text.clone())
                .or_insert_with(signature);
            if may_be_vulkan && block.instance.is_some() && *first != signature() {
                let own_name = format!("{}_{}", block.name.text, shader.stage.command());
                shader.edits.replace(block.name.token, &own_name);
                shader.new_block_names.insert(block.members, own_name);
            }
        }
    }
}

/// Renames a Vulkan sampler or image whose name an earlier stage gives to another set or binding. The new name only has
/// more prefixes, so the scene and the messages still use the old one.
fn rename_different_samplers(shaders: &mut [TranslatedShader]) {
    let mut places_of_name: FxHashMap<String, Vec<[i64; 2]>> = FxHashMap::default();
    for shader in shaders
        .iter_mut()
        .filter(|shader| shader.module.dialect.is_vulkan)
    {
        let module = shader.module.clone();
        let has_binding = |global: &&Global| {
            global.block.is_none()
                && !global.is_separate_sampler
                && global.qualifiers.layout_item("binding").is_some()
        };

        for global in module.globals.variables.values().filter(has_binding) {
            let place =
                ["set", "binding"].map(|item| global.qualifiers.layout_value(item).unwrap_or(0));
            let name = shader.emitted_name(global.symbol).to_owned();
            let places = places_of_name.entry(name.clone()).or_default();
            let earlier = places
                .iter()
                .position(|&other| other == place)
                .unwrap_or(places.len());
            if earlier == places.len() {
                places.push(place);
            }
            if earlier > 0 {
                let new_name = "$u_".repeat(earlier) + &name;
                shader
                    .edits
                    .replace(module.tree[global.declarator].name.token, &new_name);
                shader.rename(global.symbol, new_name);
            }
        }
    }
}

/// Whether a stage's output `gl_PerVertex` differs from the next stage's input `gl_PerVertex`. Returns false, leaving
/// the matter to the driver, if any block has legacy members or members with extra qualifiers.
fn per_vertex_blocks_differ(shaders: &[TranslatedShader]) -> bool {
    let members = |shader: &TranslatedShader, storage: Storage| {
        let mut blocks = shader.module.globals.blocks.iter();
        let block =
            blocks.find(|block| block.is_per_vertex() && block.qualifiers.storage == storage)?;
        Some(member_signatures(&shader.module, block.members))
    };
    // A fragment shader has no `gl_PerVertex` to match.
    let differ = |pair: &[TranslatedShader]| {
        pair[1].stage != Stage::Fragment
            && members(&pair[0], Storage::Out) != members(&pair[1], Storage::In)
    };

    shaders
        .iter()
        .all(|shader| has_only_plain_members(&shader.module))
        && shaders.windows(2).any(differ)
}

fn has_only_plain_members(module: &Module) -> bool {
    let blocks = module
        .globals
        .blocks
        .iter()
        .filter(|block| block.is_per_vertex());
    blocks
        .flat_map(|block| module.tree.members(block.members))
        .all(|member| {
            let mut keywords = module.qualifiers_of(member).keywords.into_iter();
            is_core_member(module, member)
                && keywords.all(|keyword| matches!(keyword, Keyword::HighP | Keyword::MediumP))
        })
}

fn is_core_member(module: &Module, member: DeclaratorId) -> bool {
    CORE_MEMBERS.contains(&&*module.tree[member].name.text)
}

fn add_redeclaration(shader: &mut TranslatedShader, declarator: DeclaratorId, storage: Storage) {
    let module = &shader.module;
    shader.redeclarations.push(Redeclaration {
        name: module.tree[declarator].name.text.clone(),
        qualifiers: Qualifiers {
            storage,
            ..module.qualifiers_of(declarator)
        },
        length: module.length_of(declarator),
    });
}

/// Removes a `gl_PerVertex` redeclaration, but keeps the sizes that it gives to the output clip and cull distances.
fn remove_per_vertex(shader: &mut TranslatedShader, block: &InterfaceBlock) {
    let module = shader.module.clone();
    let mut kept = String::new();

    // A control shader's distances are members of `gl_out`, so they cannot be redeclared on their own.
    if block.qualifiers.storage == Storage::Out && shader.stage != Stage::Control {
        let is_sized_array = |&member: &DeclaratorId| {
            module.names.declarator_types[member].arrays > 0 && module.length_of(member).is_some()
        };
        for member in module.tree.members(block.members).filter(is_sized_array) {
            kept += &format!(
                "out {} ",
                shader.emitted_text(module.tree.declaration_of(member).tokens)
            );
            add_redeclaration(shader, member, Storage::Out);
        }
    }
    shader
        .edits
        .replace_range(module.tree[block.declaration].tokens, kept);
}

/// Removes the compatibility-only members from a `gl_PerVertex` redeclaration. They are passed in a generated block
/// instead.
fn keep_core_members(shader: &mut TranslatedShader, block: &InterfaceBlock) {
    let module = shader.module.clone();
    let storage = block.qualifiers.storage;
    for member in module.tree.members(block.members) {
        add_redeclaration(shader, member, storage);
        if !is_core_member(&module, member) {
            shader
                .edits
                .remove(module.tree.declaration_of(member).tokens);
        }
    }

    if !module
        .tree
        .members(block.members)
        .any(|member| is_core_member(&module, member))
    {
        shader.edits.remove(module.tree[block.declaration].tokens);
    } else if storage == Storage::Out {
        shader.per_vertex_outputs = Some(block.members);
    } else {
        shader.per_vertex_inputs = Some(block.members);
    }
}
