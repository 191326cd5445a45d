//! Writes a declaration on one line, and finds the comment that describes it.

use glsl::Module;
use glsl::lexer::FileRange;
use glsl::syntax::{DeclaratorId, FunctionId, Keyword, StructId, TypeName};

use crate::occurrences::Entity;

/// The longest value of a constant that is shown with its declaration, in tokens.
const MAX_VALUE_TOKENS: usize = 24;

pub fn of_variable(module: &Module, id: DeclaratorId) -> String {
    let (declarator, declaration) = (&module.tree[id], module.tree.declaration_of(id));
    let ty = match declaration.ty.base {
        TypeName::Struct(owner) | TypeName::Block(owner) => format!(
            "{} {{ … }}",
            module.tree[owner]
                .name
                .as_ref()
                .map_or("struct", |name| &name.text)
        ),
        _ => module.display(declaration.ty.tokens),
    };
    let dimensions: String = declarator
        .dimensions
        .iter()
        .map(|dimension| module.display(dimension.tokens))
        .collect();
    let mut text = format!(
        "{} {ty} {}{dimensions}",
        module.display(declaration.qualifiers.tokens),
        declarator.name.text
    );

    let has_fixed_value =
        declaration.qualifiers.has(Keyword::Const) || declaration.qualifiers.has(Keyword::Uniform);
    if let Some(value) = declarator
        .initializer
        .map(|value| module.tree[value].tokens)
        && has_fixed_value
        && value.len() <= MAX_VALUE_TOKENS
    {
        text += &format!(" = {}", module.display(value));
    }
    text.trim_start().to_owned()
}

pub fn of_function(module: &Module, id: FunctionId) -> String {
    let function = &module.tree[id];
    let parameters: Vec<String> = function
        .parameters
        .iter()
        .map(|&parameter| module.display(module.tree[parameter].tokens))
        .collect();
    format!(
        "{} {}({})",
        module.display(function.returns.tokens),
        function.name.text,
        parameters.join(", ")
    )
}

/// Describes a struct as its constructor, which lists its members.
pub fn of_constructor(module: &Module, id: StructId) -> String {
    let members: Vec<String> = module
        .tree
        .members(id)
        .map(|member| of_variable(module, member))
        .collect();
    format!(
        "{}({})",
        module.tree[id].name.as_ref().map_or("", |name| &name.text),
        members.join(", ")
    )
}

/// Returns the code that declares an entity, if the shader has it.
pub fn of(module: &Module, entity: &Entity) -> Option<String> {
    Some(match *entity {
        Entity::Variable(id) => of_variable(module, id),
        Entity::Function(id) => of_function(module, id),
        Entity::Struct(id) => {
            let members: String = module
                .tree
                .members(id)
                .map(|member| format!("    {};\n", of_variable(module, member)))
                .collect();
            format!("{} {{\n{members}}}", module.tree[id].name.as_ref()?.text)
        }
        Entity::Macro(place) => module.code.span(place?).whole_line().text().to_owned(),
        Entity::BuiltIn | Entity::File(_) => return None,
    })
}

/// Returns the comment at the end of the line that declares an entity, or else the comments directly above that line.
pub fn comment_on(module: &Module, entity: &Entity) -> Option<String> {
    let place = entity.declaration(module)?;
    let source = module.code.source(place.file);
    let line = source.line_around(place.start);
    let comments: Vec<&FileRange> = module
        .code
        .comments
        .iter()
        .filter(|comment| comment.file == place.file)
        .collect();
    let words = |comment: &FileRange| {
        let lines = source.text[comment.start..comment.end].lines();
        lines
            .map(|line| {
                line.trim()
                    .trim_start_matches(['/', '*'])
                    .trim_end_matches("*/")
                    .trim()
            })
            .collect::<Vec<_>>()
            .join("\n")
    };
    if let Some(trailing) = comments
        .iter()
        .find(|comment| (place.end..line.end).contains(&comment.start))
    {
        return Some(words(trailing));
    }

    let mut above = Vec::new();
    let mut next_line = line.start;
    for comment in comments
        .iter()
        .rev()
        .skip_while(|comment| comment.start >= line.start)
    {
        let own_line = source.line_around(comment.start).start;
        let is_adjacent = source
            .text
            .get(comment.end..next_line)
            .is_some_and(|gap| gap.trim_matches([' ', '\t']) == "\n");
        if !is_adjacent || !source.text[own_line..comment.start].trim().is_empty() {
            break;
        }
        above.insert(0, words(comment));
        next_line = own_line;
    }
    (!above.is_empty()).then(|| above.join("\n").trim().to_owned())
}
