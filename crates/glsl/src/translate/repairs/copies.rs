//! Repairs assignments to inputs and uniforms. These are read-only, but old shaders assign to them, so each such
//! variable is replaced by a writable copy.
//!
//! A copy is a plain global that is filled at the start of `main`. For `in vec3 n;` it is `$copy_n`, where `$` stands
//! for tesslab's reserved prefix, and every use of `n` is redirected to it.

use diagnostics::finding::Leniency;
use gl_types::Stage;

use crate::analysis::{Module, globals::GlobalId, names::SymbolId, qualifiers::Storage};
use crate::translate::{TranslatedShader, generated::GeneratedVariable};
use crate::types::{BaseType, Type};

/// Makes a writable copy of every input or uniform that a shader assigns to. `geometry_vertices` is the number of
/// vertices in the geometry shader's input primitive.
pub fn copy_written_inputs(shader: &mut TranslatedShader, geometry_vertices: Option<u32>) {
    let module = shader.module.clone();
    let is_assigned = |symbol: SymbolId| module.accesses.writes_of(symbol).next().is_some();
    copy_positions(shader, &module, geometry_vertices);

    for (id, global) in module
        .globals
        .variables
        .iter()
        .filter(|(_, global)| is_assigned(global.symbol))
    {
        match (
            shader
                .qualifiers
                .get(id)
                .map(|qualifiers| qualifiers.storage),
            global.block,
        ) {
            (Some(Storage::In), Some(_)) => copy_from_block(shader, &module, id),
            (Some(Storage::In), None) => copy_variable(shader, &module, id, geometry_vertices),
            (Some(Storage::Uniform), None) if module.dialect.is_compatibility => {
                copy_variable(shader, &module, id, geometry_vertices)
            }
            _ => {}
        }
    }

    for (symbol, _) in module.names.symbols.iter() {
        if module.is_built_in(symbol) && is_assigned(symbol) {
            copy_built_in(shader, &module, symbol);
        }
    }
}

/// Notes that a read-only variable is assigned to, at its first write.
fn note_written(shader: &mut TranslatedShader, module: &Module, symbol: SymbolId) {
    if let Some(write) = module.accesses.writes_of(symbol).next() {
        shader.note(
            write.name.token,
            Leniency::WrittenInput {
                name: module.names.symbols[symbol].name.to_string(),
            },
        );
    }
}

/// Redirects every use of a variable to its copy, and returns the copy's name.
fn redirect_to_copy(shader: &mut TranslatedShader, module: &Module, id: SymbolId) -> String {
    let symbol = &module.names.symbols[id];
    let copy = format!("$copy_{}", symbol.name.replace("gl_", "$"));
    shader.edits.replace_all(&symbol.mentions, &copy);
    shader.copies.insert(id, copy.clone());
    note_written(shader, module, id);
    copy
}

/// Copies a variable outside any block. The copy is declared right after the original, where its type is in scope.
fn copy_variable(
    shader: &mut TranslatedShader,
    module: &Module,
    id: GlobalId,
    geometry_vertices: Option<u32>,
) {
    let global = &module.globals.variables[id];
    let declarator = &module.tree[global.declarator];
    let original = shader.emitted_name(global.symbol).to_owned();
    let copy = redirect_to_copy(shader, module, global.symbol);

    let is_array = !declarator.dimensions.is_empty();
    let is_per_vertex =
        is_array && global.qualifiers.storage == Storage::In && !global.qualifiers.is_patch();
    let is_per_patch_vertex = is_per_vertex && shader.stage.tessellates();
    // The patch size is known only at run time, so a copy of a patch has room for the largest.
    let size = match geometry_vertices {
        _ if !is_array => String::new(),
        _ if is_per_patch_vertex => "[gl_MaxPatchVertices]".to_owned(),
        Some(count) if is_per_vertex && shader.stage == Stage::Geometry => format!("[{count}]"),
        _ => format!("[{original}.length()]"),
    };

    let ty = shader.emitted_text(module.tree[global.declaration].ty.tokens);
    shader
        .edits
        .prepend(declarator.end, &format!("; {ty} {copy}{size}"));
    shader.generated.at_start.push(if is_per_patch_vertex {
        format!("for (int $i = 0; $i < gl_PatchVerticesIn; ++$i) {copy}[$i] = {original}[$i];")
    } else {
        format!("{copy} = {original};")
    });
}

/// Copies an input block's instance into a struct or, if the block has no instance, copies one of its members. Anything
/// that involves an array or a nested struct is left unrepaired.
fn copy_from_block(shader: &mut TranslatedShader, module: &Module, id: GlobalId) {
    let global = &module.globals.variables[id];
    let original = shader.emitted_name(global.symbol);
    let ty = module.names.symbols[global.symbol].ty;

    let (ty, value) = match ty.base {
        _ if ty.is_numeric() => (ty.name(), original.to_owned()),
        BaseType::Struct(block) if ty.arrays == 0 => {
            let mut declarations = String::new();
            let mut values = Vec::new();
            for member in module.tree.members(block) {
                let ty = module.names.declarator_types[member];
                if !ty.is_numeric() {
                    return;
                }
                let name = shader.emitted_token(module.tree[member].name.token);
                declarations += &format!("{} {name}; ", ty.name());
                values.push(format!("{original}.{name}"));
            }
            let name = format!("$Block{}", block.into_raw());
            (
                format!("struct {name} {{ {declarations}}}"),
                format!("{name}({})", values.join(", ")),
            )
        }
        _ => return,
    };

    let copy = redirect_to_copy(shader, module, global.symbol);
    let semicolon = module.tree[global.declaration].tokens.last();
    shader.edits.prepend(semicolon, &format!("; {ty} {copy}"));
    shader.generated.at_start.push(format!("{copy} = {value};"));
}

/// Copies a built-in input, or the generated replacement for a legacy attribute.
fn copy_built_in(shader: &mut TranslatedShader, module: &Module, id: SymbolId) {
    let symbol = &module.names.symbols[id];
    let original = shader.emitted_name(id).to_owned();
    let is_core_input = matches!(
        &*symbol.name,
        "gl_FragCoord" | "gl_PointCoord" | "gl_TessCoord"
    );
    let is_attribute = shader
        .generated
        .variable(&original)
        .is_some_and(|found| found.storage == Storage::In);

    if is_core_input || is_attribute {
        let copy = redirect_to_copy(shader, module, id);
        shader
            .generated
            .at_start
            .push(format!("{copy} = {original};"));
        shader
            .generated
            .declare(GeneratedVariable::new(Storage::Private, symbol.ty, copy));
    }
}

/// If the shader writes to `gl_in`, replaces every `gl_in[i].gl_Position` with `$Positions[i]`, a writable copy.
fn copy_positions(shader: &mut TranslatedShader, module: &Module, geometry_vertices: Option<u32>) {
    let Some(write) = module.accesses_to("gl_in").find(|access| access.writes()) else {
        return;
    };
    note_written(shader, module, write.symbol);

    for access in module.accesses_to("gl_in") {
        if let Some(member) = access.member().filter(|member| member.is("gl_Position")) {
            let dot = member.token.previous();
            shader.edits.replace(access.name.token, "$Positions");
            shader.edits.remove(dot.through(member.token));
        }
    }

    let (size, count) = match geometry_vertices {
        Some(count) if shader.stage == Stage::Geometry => (count.to_string(), count.to_string()),
        _ => ("gl_MaxPatchVertices".into(), "gl_PatchVerticesIn".into()),
    };
    shader
        .generated
        .declare(GeneratedVariable::new(Storage::Private, Type::VEC4, "$Positions").array(size));
    shader.generated.at_start.push(format!(
        "for (int $i = 0; $i < {count}; ++$i) $Positions[$i] = gl_in[$i].gl_Position;"
    ));
}
