//! The outline of a shader or a scene.

use std::ops::Range;
use std::path::Path;

use glsl::lexer::FileRange;
use glsl::syntax::{DeclarationId, Keyword, StmtKind, TokenId, TokenRange, TypeName};
use scene::Scene;

use crate::shader::Shader;
use crate::{Kind, Project, description, scene_text};

pub struct Symbol {
    pub name: String,
    pub detail: String,
    pub kind: Kind,
    /// The whole declaration, which contains `name_range`.
    pub extent: Range<usize>,
    pub name_range: Range<usize>,
    pub children: Vec<Symbol>,
}

impl Project {
    /// Returns what a file declares at its top level, in order. `file` is a real path.
    pub fn symbols(&self, file: &Path) -> Vec<Symbol> {
        if let Some(scene) = self.scene_in(file) {
            return of_scene(scene);
        }
        let mut symbols: Vec<Symbol> = self
            .shaders()
            .flat_map(|(_, shader)| Outline { shader, file }.symbols())
            .collect();
        // Several stages may compile one file.
        symbols.sort_by_key(|symbol| symbol.name_range.start);
        symbols.dedup_by(|one, other| {
            (&one.name, &one.name_range) == (&other.name, &other.name_range)
        });
        symbols
    }
}

fn of_scene(scene: &Scene) -> Vec<Symbol> {
    let mut bindings: Vec<_> = scene
        .programs
        .values()
        .flat_map(|program| &program.bindings)
        .collect();
    bindings.sort_by_key(|binding| binding.span.range.start);
    bindings.dedup_by_key(|binding| binding.span.range.start);

    let symbol_of = |declaration: scene_text::Declaration| {
        let first =
            bindings.partition_point(|binding| binding.span.range.start < declaration.extent.start);
        let own = bindings[first..]
            .iter()
            .take_while(|binding| binding.span.range.end <= declaration.extent.end);
        let children = own.map(|binding| Symbol {
            name: binding.name.clone(),
            detail: String::new(),
            kind: Kind::Variable,
            extent: binding.span.range.clone(),
            name_range: binding.span.range.clone(),
            children: Vec::new(),
        });
        Symbol {
            children: children.collect(),
            name: declaration.name.text().to_owned(),
            detail: declaration.command.to_owned(),
            kind: declaration.kind,
            extent: declaration.extent,
            name_range: declaration.name.range,
        }
    };
    scene_text::declarations(scene).map(symbol_of).collect()
}

/// Lists the declarations of one stage that are in one of its files.
struct Outline<'a> {
    shader: &'a Shader,
    file: &'a Path,
}

impl Outline<'_> {
    fn symbols(&self) -> Vec<Symbol> {
        let module = &self.shader.module;
        let macros = module.code.macro_definitions().iter();
        let mut symbols: Vec<Symbol> = macros
            .filter_map(|defined| {
                self.at_place(&defined.name, defined.place, Kind::Macro, String::new())
            })
            .collect();

        for stmt in module.tree.top_level.iter().map(|&stmt| &module.tree[stmt]) {
            match stmt.kind {
                StmtKind::Function(function) => symbols.extend(self.at_token(
                    module.tree[function].name.token,
                    stmt.tokens,
                    Kind::Function,
                    description::of_function(module, function),
                )),
                StmtKind::Declaration(declaration) => {
                    symbols.extend(self.of_declaration(declaration, Kind::Variable))
                }
                _ => {}
            }
        }
        symbols
    }

    fn of_declaration(&self, id: DeclarationId, kind: Kind) -> Vec<Symbol> {
        let module = &self.shader.module;
        let declaration = &module.tree[id];
        let mut symbols = Vec::new();

        if let TypeName::Struct(owner) | TypeName::Block(owner) = declaration.ty.base
            && let Some(name) = &module.tree[owner].name
            && let Some(mut symbol) = self.at_token(
                name.token,
                declaration.tokens,
                Kind::Type,
                module.display(declaration.qualifiers.tokens),
            )
        {
            symbol.children = module.tree[owner]
                .members
                .iter()
                .flat_map(|&member| self.of_declaration(member, Kind::Member))
                .collect();
            symbols.push(symbol);
        }
        let kind = if declaration.qualifiers.has(Keyword::Const) {
            Kind::Constant
        } else {
            kind
        };
        for &declarator in &declaration.declarators {
            let name = module.tree[declarator].name.token;
            symbols.extend(self.at_token(
                name,
                name.until(module.tree[declarator].end),
                kind,
                description::of_variable(module, declarator),
            ));
        }
        symbols
    }

    fn at_token(
        &self,
        name: TokenId,
        extent: TokenRange,
        kind: Kind,
        detail: String,
    ) -> Option<Symbol> {
        let module = &self.shader.module;
        let token = module.token(name);
        let mut symbol = self.at_place(&token.text, token.place, kind, detail)?;
        // A macro or an include may have supplied one end of the declaration.
        let extent = module.span(extent);
        if extent.source.path == module.code.source(token.place.file).path {
            symbol.extent =
                extent.range.start.min(token.place.start)..extent.range.end.max(token.place.end);
        }
        Some(symbol)
    }

    fn at_place(&self, name: &str, place: FileRange, kind: Kind, detail: String) -> Option<Symbol> {
        (self.shader.file_of(place) == self.file).then(|| Symbol {
            name: name.to_owned(),
            detail,
            kind,
            extent: place.start..place.end,
            name_range: place.start..place.end,
            children: Vec::new(),
        })
    }
}
