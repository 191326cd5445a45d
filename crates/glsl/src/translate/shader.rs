//! One stage, with the changes that make core GLSL of it.

use std::sync::Arc;

use diagnostics::{Span, finding::Leniency};
use gl_types::Stage;
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::edits::Edits;
use super::generated::Generated;
use crate::analysis::{
    Module,
    globals::{GlobalId, InterfaceBlock},
    names::SymbolId,
    qualifiers::{Qualifiers, Storage},
};
use crate::syntax::{Declarator, StructId, TokenId, TokenRange};
use crate::types::{BaseType, Type};

/// The file name of the shader that stands in for a stage which the program lacks.
pub const FIXED_FUNCTION: &str = "<fixed function>";

/// One stage of a translated program: the user's code, and the edits and additions to it.
pub struct TranslatedShader {
    pub stage: Stage,
    pub module: Arc<Module>,
    /// The version that the driver is given.
    pub version: u32,
    /// The units that `layout(binding)` gives samplers, where `version` is too old to read it.
    pub bindings: Vec<(String, u32)>,
    pub(crate) edits: Edits,
    pub(crate) generated: Generated,
    /// The qualifiers that each global is written out with. One whose declaration is removed has none.
    pub(crate) qualifiers: ArenaMap<GlobalId, Qualifiers>,
    /// The variables that are written out under another name.
    pub(crate) new_names: ArenaMap<SymbolId, String>,
    /// The name of the writable copy that stands in for an input or a uniform.
    pub(crate) copies: ArenaMap<SymbolId, String>,
    pub(crate) new_block_names: FxHashMap<StructId, String>,
    pub(crate) redeclarations: Vec<Redeclaration>,
    /// The members of an `in gl_PerVertex` that is kept.
    pub(crate) per_vertex_inputs: Option<StructId>,
    /// The members of an `out gl_PerVertex` that is kept.
    pub(crate) per_vertex_outputs: Option<StructId>,
    /// Whether the next stage needs a `gl_Position` that this one never writes.
    pub(crate) lacks_position: bool,
    /// What has been repaired, and where.
    pub(crate) leniencies: Vec<(TokenId, Leniency)>,
}

/// A built-in variable that the shader declares again, by itself or in `gl_PerVertex`, to size or
/// qualify it.
pub struct Redeclaration {
    pub name: Arc<str>,
    pub qualifiers: Qualifiers,
    pub length: Option<u32>,
}

/// A global variable as translation has left it.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub id: GlobalId,
    pub symbol: SymbolId,
    pub name: &'a str,
    pub ty: Type,
    pub qualifiers: &'a Qualifiers,
    /// The block that it is an instance of, or a member of if the block has no instance.
    pub block: Option<&'a str>,
    pub declarator: &'a Declarator,
    /// Whether anything but its declaration mentions it.
    pub is_used: bool,
}

impl Variable<'_> {
    /// Whether it has members: whether it is a struct, or the instance of a block.
    pub fn has_members(&self) -> bool {
        matches!(self.ty.base, BaseType::Struct(_))
    }

    pub fn name_token(&self) -> TokenId {
        self.declarator.name.token
    }
}

impl TranslatedShader {
    /// A stage with no changes yet.
    pub(super) fn new(module: Module) -> Self {
        let globals = module.globals.variables.iter();
        Self {
            stage: module.dialect.stage,
            version: module.dialect.driver_version,
            bindings: Vec::new(),
            edits: Edits::default(),
            generated: Generated::default(),
            qualifiers: globals
                .map(|(id, global)| (id, global.qualifiers.clone()))
                .collect(),
            new_names: ArenaMap::new(),
            copies: ArenaMap::new(),
            new_block_names: FxHashMap::default(),
            redeclarations: Vec::new(),
            per_vertex_inputs: None,
            per_vertex_outputs: None,
            lacks_position: false,
            leniencies: Vec::new(),
            module: Arc::new(module),
        }
    }

    /// Whether it is tesslab's stand-in for a stage that the program lacks.
    pub fn is_fixed(&self) -> bool {
        self.module.code.sources[0].path.as_os_str() == FIXED_FUNCTION
    }

    /// Where its `main` is, or failing that, its first line.
    pub fn main_span(&self) -> Span {
        let module = &self.module;
        module.mains().last().map_or_else(
            || module.first_line(),
            |&main| module.span(module.tree[main].name.token),
        )
    }

    pub fn mentions(&self, built_in: &str) -> bool {
        !self.module.mentions_of(built_in).is_empty()
    }

    pub fn writes(&self, built_in: &str) -> bool {
        self.module
            .names
            .built_in(built_in)
            .is_some_and(|symbol| self.module.is_written(symbol))
    }

    /// The user's own global variables of one storage, in the order that they are declared.
    pub fn declared(&self, storage: Storage) -> impl Iterator<Item = Variable<'_>> + Clone {
        let globals = self
            .module
            .globals
            .variables
            .iter()
            .filter(move |&(id, global)| {
                !self.module.is_built_in(global.symbol)
                    && self
                        .qualifiers
                        .get(id)
                        .is_some_and(|qualifiers| qualifiers.storage == storage)
            });
        globals.map(|(id, _)| self.variable(id))
    }

    pub(crate) fn variable(&self, id: GlobalId) -> Variable<'_> {
        let module = &*self.module;
        let global = &module.globals.variables[id];
        let symbol = &module.names.symbols[global.symbol];
        Variable {
            id,
            symbol: global.symbol,
            name: &symbol.name,
            ty: symbol.ty,
            qualifiers: &self.qualifiers[id],
            block: global
                .block
                .and_then(|block| module.tree[block].name.as_ref())
                .map(|name| &*name.text),
            declarator: &module.tree[global.declarator],
            is_used: !symbol.mentions.is_empty(),
        }
    }

    /// Whether the driver will accept GLSL 4.20's syntax from it.
    pub(crate) fn has_420_syntax(&self) -> bool {
        self.version >= 420 || self.module.dialect.has_420_syntax
    }

    /// What a variable is called in the translated shader.
    pub(crate) fn emitted_name(&self, symbol: SymbolId) -> &str {
        self.new_names
            .get(symbol)
            .map_or(&self.module.names.symbols[symbol].name, String::as_str)
    }

    /// What an interface block is called in the translated shader, before any prefix.
    pub(crate) fn block_name<'a>(&'a self, block: &'a InterfaceBlock) -> &'a str {
        self.new_block_names
            .get(&block.members)
            .map_or(&block.name.text, String::as_str)
    }

    pub(crate) fn emitted_token(&self, token: TokenId) -> &str {
        self.edits.text(&self.module, token)
    }

    pub(crate) fn emitted_text(&self, tokens: TokenRange) -> String {
        self.edits.text_of(&self.module, tokens)
    }

    pub(crate) fn redeclaration(&self, name: &str, storage: Storage) -> Option<&Redeclaration> {
        self.redeclarations
            .iter()
            .find(|found| &*found.name == name && found.qualifiers.storage == storage)
    }

    /// Gives a variable another name wherever it is mentioned.
    pub(crate) fn rename(&mut self, symbol: SymbolId, name: String) {
        self.edits
            .replace_all(&self.module.names.symbols[symbol].mentions, &name);
        self.new_names.insert(symbol, name);
    }

    /// Records that a repair was needed at a token.
    pub(crate) fn note(&mut self, token: TokenId, leniency: Leniency) {
        self.leniencies.push((token, leniency));
    }
}
