//! Lists every name in a stage, with what it refers to.

use std::path::PathBuf;
use std::sync::Arc;

use glsl::Module;
use glsl::analysis::inference::Callee;
use glsl::analysis::names::TypeUseKind;
use glsl::lexer::FileRange;
use glsl::syntax::{DeclaratorId, ExprKind, FunctionId, Name, StructId, TokenId};

/// What a name refers to, within one stage.
#[derive(Clone, PartialEq)]
pub enum Entity {
    /// A variable, a parameter or a member.
    Variable(DeclaratorId),
    /// A function's definition or, if it has none, its first prototype.
    Function(FunctionId),
    /// A struct or an interface block.
    Struct(StructId),
    /// A macro, with the place of its `#define`. One that the scene defines has none.
    Macro(Option<FileRange>),
    /// A variable or a function of GLSL itself.
    BuiltIn,
    /// The file that an `#include` names.
    File(PathBuf),
}

impl Entity {
    /// Returns the place of the name in the entity's declaration.
    pub fn declaration(&self, module: &Module) -> Option<FileRange> {
        let name = match *self {
            Self::Variable(declarator) => &module.tree[declarator].name,
            Self::Function(function) => &module.tree[function].name,
            Self::Struct(owner) => module.tree[owner].name.as_ref()?,
            Self::Macro(place) => return place,
            Self::BuiltIn | Self::File(_) => return None,
        };
        Some(module.token(name.token).place)
    }
}

pub struct Occurrence {
    pub name: Arc<str>,
    pub place: FileRange,
    pub entity: Entity,
}

/// Returns the function that stands for all the prototypes and the definition of one overload.
fn canonical(module: &Module, function: FunctionId) -> FunctionId {
    let parameter_types = |function: FunctionId| {
        module.tree[function]
            .parameters
            .iter()
            .map(|&parameter| module.names.parameter_types.get(parameter))
    };
    let overloads = module
        .names
        .functions
        .get(&module.tree[function].name.text)
        .into_iter()
        .flatten()
        .copied();
    overloads
        .filter(|&other| parameter_types(other).eq(parameter_types(function)))
        .min_by_key(|&other| module.tree[other].body.is_none())
        .unwrap_or(function)
}

/// Returns each overload of a function once.
pub fn overloads(module: &Module, name: &str) -> Vec<FunctionId> {
    let declared = module
        .names
        .functions
        .get(name)
        .into_iter()
        .flatten()
        .copied();
    declared
        .filter(|&function| canonical(module, function) == function)
        .collect()
}

/// Returns the struct that a type's name means.
pub fn struct_named(module: &Module, name: &str, used_at: TokenId) -> Option<StructId> {
    let mut structs = module.tree.structs.iter();
    let (id, _) = structs.rfind(|(_, found)| {
        found
            .name
            .as_ref()
            .is_some_and(|own| own.is(name) && own.token <= used_at)
    })?;
    Some(id)
}

pub fn find(module: &Module) -> Vec<Occurrence> {
    let mut found = of_preprocessor(module);
    let mut add = |token: TokenId, entity: Entity| {
        let token = module.token(token);
        let entity = if token.text.starts_with("gl_") {
            Entity::BuiltIn
        } else {
            entity
        };
        found.push(Occurrence {
            name: token.text.clone(),
            place: token.place,
            entity,
        });
    };
    let (tree, names) = (&module.tree, &module.names);

    for (id, declarator) in tree.declarators.iter() {
        add(declarator.name.token, Entity::Variable(id));
    }
    for symbol in names.symbols.values() {
        for &mention in &symbol.mentions {
            add(
                mention,
                symbol.declarator.map_or(Entity::BuiltIn, Entity::Variable),
            );
        }
    }
    for (id, function) in tree.functions.iter() {
        add(function.name.token, Entity::Function(canonical(module, id)));
    }

    let struct_names = tree
        .structs
        .values()
        .filter_map(|found| found.name.as_ref());
    let type_uses = names
        .type_uses
        .iter()
        .filter(|used| used.kind == TypeUseKind::Struct);
    for Name { text, token } in struct_names.chain(type_uses.map(|used| &used.name)) {
        if let Some(id) = struct_named(module, text, *token) {
            add(*token, Entity::Struct(id));
        }
    }

    for (id, expr) in tree.exprs.iter() {
        match &expr.kind {
            ExprKind::Field { name, .. } => match module.types.member(id) {
                Some(member) => add(name.token, Entity::Variable(member)),
                None if name.text.starts_with("gl_") => add(name.token, Entity::BuiltIn),
                None => {}
            },
            ExprKind::Call { callee, .. }
                if module.types.callee(id) != Some(&Callee::Constructor) =>
            {
                // A call whose arguments are still being typed matches no overload.
                let is_built_in = module.types.built_in_called(id).is_some();
                let function = module.types.signature(id).or_else(|| {
                    overloads(module, &callee.text)
                        .first()
                        .copied()
                        .filter(|_| !is_built_in)
                });
                add(
                    callee.token,
                    function.map_or(Entity::BuiltIn, |function| {
                        Entity::Function(canonical(module, function))
                    }),
                );
            }
            _ => {}
        }
    }
    found
}

fn of_preprocessor(module: &Module) -> Vec<Occurrence> {
    let code = &module.code;
    let includes = code.includes.iter().map(|(place, path)| Occurrence {
        name: code.span(*place).text().into(),
        place: *place,
        entity: Entity::File(path.clone()),
    });
    let definitions = code.macro_definitions().iter().map(|defined| Occurrence {
        name: defined.name.clone(),
        place: defined.place,
        entity: Entity::Macro(Some(defined.place)),
    });
    let uses = code.macro_uses().iter().map(|used| Occurrence {
        name: used.name.clone(),
        place: used.place,
        entity: Entity::Macro(used.definition),
    });
    includes.chain(definitions).chain(uses).collect()
}
