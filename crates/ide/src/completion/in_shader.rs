//! Completion in GLSL.
//!
//! The stage is analysed again with a made-up name at the cursor. The parser's recovery then puts that name in the tree,
//! where its scope and the type before its dot can be read as for any other.

use std::path::{Path, PathBuf};

use diagnostics::Source;
use files::{Files, gallery};
use glsl::syntax::{ExprId, ExprKind, Keyword, TokenId};
use glsl::{BaseType, Module};

use super::{Completion, Completions, file_names};
use crate::built_ins::{self, Entry, Section};
use crate::occurrences::{self, Entity};
use crate::shader::Shader;
use crate::{Cursor, Kind, Project, description, open_call};

const PLACEHOLDER: &str = "tesslabCursor";

pub fn complete(project: &Project, cursor: Cursor<'_>) -> Option<Completions> {
    let &(_, shader) = project.shaders_at(cursor).first()?;
    let source = shader.source_of(cursor.file)?;
    let before = &source.text[..cursor.offset];
    let start = before
        .trim_end_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '_')
        .len();
    let replaced = start..cursor.offset;

    let line = &before[source.line_around(cursor.offset).start..];
    let directive = line.trim_start().strip_prefix('#').map(str::trim_start);
    if let Some(rest) = directive.and_then(|directive| directive.strip_prefix("include")) {
        return complete_include(shader, &source.path, rest.trim_start(), cursor.offset);
    }
    if directive.is_some_and(|directive| directive.len() == replaced.len()) {
        return Some(Completions {
            replaced,
            items: built_in_items(shader, &[Section::Directive]).collect(),
        });
    }
    if is_in_comment_or_number(shader, before, start, cursor) {
        return None;
    }
    if open_call::at_end_of(before).is_some_and(|call| &*call.name == "layout")
        && before[..start].trim_end().ends_with(['(', ','])
    {
        return Some(Completions {
            replaced,
            items: built_in_items(shader, &[Section::Layout]).collect(),
        });
    }

    let module = with_placeholder(project, shader, source, cursor)?;
    let token = module
        .tokens()
        .iter()
        .find(|&token| module.token(token).text.contains(PLACEHOLDER));
    let items = if before[..start].trim_end().ends_with('.') {
        members(shader, &module, base_of(&module, token?)?)
    } else {
        // In a directive or an inactive branch there is no token, and the globals are in scope.
        let mut items = names_in_scope(&module, token.unwrap_or(module.tokens().last()));
        items.extend(shader.options.defines.iter().map(|defined| {
            Completion::new(&defined.name, Kind::Macro).described(Some(defined.text.clone()), None)
        }));
        items.extend(built_in_items(
            shader,
            &[
                Section::Variable,
                Section::Function,
                Section::Type,
                Section::Keyword,
            ],
        ));
        items
    };
    Some(Completions { replaced, items })
}

fn is_in_comment_or_number(
    shader: &Shader,
    before: &str,
    word_start: usize,
    cursor: Cursor<'_>,
) -> bool {
    let comments = &shader.module.code.comments;
    let is_in_comment = comments.iter().any(|&comment| {
        shader.touches(comment, cursor) && cursor.offset > comment.start && !before.ends_with("*/")
    });
    is_in_comment || before[word_start..].starts_with(|first: char| first.is_ascii_digit())
}

/// Completes the name in an `#include`. `typed` is what follows the directive.
fn complete_include(
    shader: &Shader,
    file: &Path,
    typed: &str,
    offset: usize,
) -> Option<Completions> {
    let name = typed
        .strip_prefix(['"', '<'])
        .filter(|name| !name.contains(['"', '>']))?;
    let mut folders: Vec<PathBuf> = shader.options.source_options.include_folders.clone();
    if typed.starts_with('<') {
        folders.extend(
            file.ancestors()
                .skip(1)
                .take(2)
                .map(|folder| folder.join("lib")),
        );
        folders.push(gallery::path("glsl/lib"));
    } else {
        folders.push(files::folder_of(file).to_owned());
    }
    Some(file_names::complete(&folders, name, offset))
}

/// Analyses the stage again, with the placeholder joined to the word at the cursor.
fn with_placeholder(
    project: &Project,
    shader: &Shader,
    source: &Source,
    cursor: Cursor<'_>,
) -> Option<Module> {
    let mut text = source.text.clone();
    text.insert_str(cursor.offset, PLACEHOLDER);
    let mut unsaved = project.unsaved.clone();
    unsaved.insert(cursor.file, &text);
    let mut files = Files::with_unsaved(unsaved);

    let own_file = &shader.module.code.sources[0].path;
    let mut options = shader.options.clone();
    if *own_file == source.path {
        // The stage may be made of some sections of the file, which the placeholder has moved.
        for section in &mut options.source_options.selections[shader.stage() as usize].sections {
            section.start += if section.start > cursor.offset {
                PLACEHOLDER.len()
            } else {
                0
            };
            section.end += if section.end >= cursor.offset {
                PLACEHOLDER.len()
            } else {
                0
            };
        }
    }
    Some(Module::new(
        shader.stage(),
        files.text(own_file).ok()?,
        &options,
        &project.compiler,
        &mut files,
    ))
}

/// Returns the expression before the dot that a name follows.
fn base_of(module: &Module, name: TokenId) -> Option<ExprId> {
    module
        .tree
        .exprs
        .values()
        .find_map(|expr| match &expr.kind {
            ExprKind::Field { base, name: own } if own.token == name => Some(*base),
            _ => None,
        })
}

fn declared(module: &Module, name: &str, kind: Kind, entity: &Entity) -> Completion {
    Completion::new(name, kind).described(
        description::of(module, entity),
        description::comment_on(module, entity),
    )
}

fn members(shader: &Shader, module: &Module, base: ExprId) -> Vec<Completion> {
    let ty = module.types.of(base);
    let is_named = |expr: ExprId, names: [&str; 2]| matches!(&module.tree[expr].kind, ExprKind::Name(name) if names.contains(&&*name.text));
    match (&module.tree[base].kind, ty.base) {
        (ExprKind::Index { base, .. }, _) if is_named(*base, ["gl_in", "gl_out"]) => {
            built_in_items(shader, &[Section::PerVertex]).collect()
        }
        _ if ty.arrays > 0 || ty.columns > 1 || is_named(base, ["gl_in", "gl_out"]) => vec![
            Completion::new("length", Kind::Function).described(Some("int length()".into()), None),
        ],
        (_, BaseType::Struct(owner)) => {
            let members = module.tree.members(owner);
            members
                .map(|member| {
                    declared(
                        module,
                        &module.tree[member].name.text,
                        Kind::Member,
                        &Entity::Variable(member),
                    )
                })
                .collect()
        }
        _ if ty.is_scalar_or_vector() && ty.rows > 1 => {
            let size = usize::from(ty.rows);
            let swizzles = ["xyzw", "rgba", "stpq"].into_iter().flat_map(|set| {
                let singles = (0..size).map(move |index| &set[index..=index]);
                singles.chain((2..=size).map(move |length| &set[..length]))
            });
            swizzles
                .map(|swizzle| Completion::new(swizzle, Kind::Member))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Returns what the shader has declared that can be named at a token, the innermost first.
fn names_in_scope(module: &Module, at: TokenId) -> Vec<Completion> {
    let tree = &module.tree;
    let mut items = Vec::new();
    for symbol in module
        .names
        .symbols
        .values()
        .rev()
        .filter(|symbol| symbol.scope.contains(at))
    {
        if let Some(declarator) = symbol.declarator {
            let kind = if tree
                .declaration_of(declarator)
                .qualifiers
                .has(Keyword::Const)
            {
                Kind::Constant
            } else {
                Kind::Variable
            };
            items.push(declared(
                module,
                &symbol.name,
                kind,
                &Entity::Variable(declarator),
            ));
        }
    }
    for (id, function) in tree
        .functions
        .iter()
        .filter(|(_, function)| function.name.token < at && !function.name.is("main"))
    {
        items.push(declared(
            module,
            &function.name.text,
            Kind::Function,
            &Entity::Function(id),
        ));
    }
    let is_block = |id| {
        module
            .globals
            .blocks
            .iter()
            .any(|block| block.members == id)
    };
    for name in tree
        .structs
        .values()
        .filter_map(|found| found.name.as_ref())
    {
        if let Some(id) =
            occurrences::struct_named(module, &name.text, at).filter(|&id| !is_block(id))
        {
            items.push(declared(
                module,
                &name.text,
                Kind::Type,
                &Entity::Struct(id),
            ));
        }
    }
    for defined in module.code.macro_definitions() {
        items.push(declared(
            module,
            &defined.name,
            Kind::Macro,
            &Entity::Macro(Some(defined.place)),
        ));
    }
    items.retain(|item| !item.label.contains(PLACEHOLDER));
    items
}

fn built_in_items<'a>(
    shader: &Shader,
    sections: &'a [Section],
) -> impl Iterator<Item = Completion> + use<'a> {
    let item = |entry: &Entry| {
        let kind = match entry.section {
            Section::Function => Kind::Function,
            Section::Variable => Kind::Variable,
            Section::PerVertex => Kind::Member,
            Section::Type => Kind::Type,
            Section::Layout | Section::Keyword | Section::Directive => Kind::Keyword,
        };
        let unless_empty =
            |text: &str| (!text.is_empty() && text != entry.name).then(|| text.to_owned());
        Completion::new(entry.name, kind).described(
            unless_empty(entry.declaration),
            unless_empty(entry.description),
        )
    };
    built_ins::of_stage(shader.stage())
        .filter(|entry| sections.contains(&entry.section))
        .map(item)
}
